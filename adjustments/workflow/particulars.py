"""Terms that tell members more about an event. The notice takes them from the stored terms."""

from collections.abc import Callable
from datetime import date

from adjustments.engine.events import NOTICE_ONLY, Information
from adjustments.engine.fields import Fields
from adjustments.engine.refusal import Refusal
from adjustments.engine.text import Text
from adjustments.workflow.allocations import read_allocations

DATES = (
    *("announcement_date", "record_date", "completion_date", "delisting_date"),
    *("rights_last_trading_day", "cash_in_lieu_date", "position_limit_until"),
)
MERGER_FORMS = ("merger", "arrangement", "takeover")
# The most characters of each text that ``wording`` has for each language, beside the long ones.
SHORT_WORDING = {"title": 200, "reference": 200, "conditions": 1000}
MAX_AUDIENCES = 20
_OF_ANY_NOTICE = (
    *("event", "effective_date", "reference", "reason", "wording", "audiences", "units"),
    *("venues", "comes_before", "comes_after", *DATES),
)


def check_presentation(f: Fields) -> None:
    """What any notice may be given, that of a reversal too."""
    items = f.items("audiences")
    if len(items) > MAX_AUDIENCES:
        raise Refusal("audiences", Text("Name at most %(n)s audiences.", n=MAX_AUDIENCES))
    for name, path in items:
        if not Fields({path: name}).text(path, most=100):
            raise Refusal(path, Text("This is required."))


def check_particulars(
    f: Fields, kind: str, read_date: Callable[[Fields, str], date | None]
) -> None:
    if kind in NOTICE_ONLY:
        _check_notice_only(f, kind)
    days = {key: read_date(f, key) for key in (*DATES, "effective_date", "rights_lapse_on")}
    for key in ("units", "show_chart", "no_standard_class"):
        f.flag(key)
    read_allocations(f)
    f.text("acquirer")
    f.choice("merger_form", MERGER_FORMS, MERGER_FORMS[0])
    for key in ("acquirer", "merger_form"):
        if f.has(key) and kind != "merger":
            raise Refusal(key, Text("Only a merger has this term."))
    until, effective = days["position_limit_until"], days["effective_date"]
    if until and not f.has("position_limit"):
        raise Refusal("position_limit", Text("Give the limit that holds until that date."))
    if until and effective and until < effective:
        raise Refusal("position_limit_until", Text("This cannot be before the effective date."))
    traded, lapse = days["rights_last_trading_day"], days["rights_lapse_on"]
    if traded and lapse and traded > lapse:
        raise Refusal("rights_last_trading_day", Text("This cannot be after the rights lapse."))


def _check_notice_only(f: Fields, kind: str) -> None:
    informs = kind == Information.kind
    for key in f:
        if key not in _OF_ANY_NOTICE and (informs or key != "securities"):
            raise Refusal(key, Text("This event adjusts nothing, so it does not take this term."))
    wording = f.child("wording")
    for key, problem in (
        ("title", Text("Give the notice its subject.")),
        ("background", Text("Write what members are to be told.")),
    ):
        if informs and not any(
            wording.child(code).has(key) and wording.child(code).raw(key).strip()
            for code in wording
        ):
            raise Refusal(f"wording.en.{key}", problem)
    if not informs and not f.has("securities"):
        raise Refusal("securities", Text("Give the new name, ISIN or CUSIP."))
