"""The bounds on a file, all well above real use. Its size is a setting; see docs/files.md."""

MEGABYTE = 1024 * 1024

ROWS = 10_000_000
SERIES = 1_000_000
ACCOUNTS = 1_000_000
BAD_ROWS = 100_000
ROWS_ABOVE_HEADER = 200
LINE_BYTES = 32 * 1024
COLUMNS = 1024
UNPACKED_BYTES = 1024 * MEGABYTE
# What is held in memory: an XLSX workbook's parts other than its sheets, or a whole XLS.
HELD_BYTES = 64 * MEGABYTE
REPORT_BYTES = MEGABYTE
CLASSES = 50_000
MEMBERS = 10_000
# Times ROWS, this still fits the 64 bits that a database adds up in.
CONTRACTS = 10**11
