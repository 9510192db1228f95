"""The portal's downloads are streamed by common.streams."""

from common.streams import ROWS_AT_ONCE, ZIP, csv_chunks, streamed, zip_chunks

__all__ = ["ROWS_AT_ONCE", "ZIP", "csv_chunks", "streamed", "zip_chunks"]
