"""ISINs and CUSIPs, with their check digits."""

from typing import Any

from django.utils.translation import gettext
from stdnum import cusip, isin
from stdnum.exceptions import InvalidChecksum, ValidationError

from common.refusals import Refused

# What a notice prints for a deliverable that is not one plain security.
NOT_A_CUSIP = "NOTACUSIP"


def clean_isin(value: str, field: str = "isin") -> str:
    return _clean(isin, "ISIN", 12, value, field)


def clean_cusip(value: str, field: str = "cusip") -> str:
    return _clean(cusip, "CUSIP", 9, value, field)


def _clean(scheme: Any, name: str, length: int, value: str, field: str) -> str:
    try:
        return scheme.validate(value) if value else ""
    except InvalidChecksum:
        message = gettext(
            "The check digit of this %(name)s is wrong. Look for a mistyped character."
        )
    except ValidationError:
        message = gettext("This is no %(name)s, which has %(length)s letters and digits.")
    raise Refused(message % {"name": name, "length": length}, field=field)
