"""What each ISO event code means for listed contracts."""

from adjustments.formats.iso.message import Message

SPECIAL, ORDINARY = {"SPEC", "SPRE"}, {"REGR", "INTE", "FINL"}

# The kind of event that each code stands for, unless the terms show another.
KINDS = {
    "SPLF": "split",
    "SPLR": "split",
    "BONU": "stock_dividend",
    "DVSE": "stock_dividend",
    "DVCA": "cash_distribution",
    "CAPD": "cash_distribution",
    "RHTS": "rights",
    "RHDI": "rights",
    "SOFF": "spin_off",
    "MRGR": "merger",
    "CHAN": "rename",
}
# Meetings, votes, paperwork and odd lots. They are harmless for as long as they pay nothing.
NO_EFFECT = {
    *("MEET", "OMET", "XMET", "CMET", "BMET", "CONS", "INFO", "DSCL", "CERT", "CLSA", "ACTV"),
    *("WTRC", "TREC", "ACCU", "RCLA", "TNDP", "ODLT"),
}
# A change in the form of a security, which leaves the holder with the same thing.
HARMLESS_CHANGES = {"BERE", "CERT", "DECI", "DEPH", "GPPH", "GTGP", "GTPH", "PHDE", "REBE"}
# Dividends that can be taken in shares, which are as ordinary as their type says.
IN_CASH_OR_SHARES = {"DVOP", "DRIP"}

_EXCHANGES = {"EXOF", "TEND", "CONV", "BIDS"}
_PAYMENTS = {"SHPR", "CAPG", "DVOP"}


def likely_kind(message: Message) -> str:
    """The kind whose terms are worth reading, although only staff can say that it is one."""
    if message.code in _EXCHANGES and message.mandatory:
        return "merger"
    return "cash_distribution" if message.code in _PAYMENTS else ""
