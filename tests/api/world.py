"""A database with something at every address of the API."""

from adjustments.book.models import MarketClosure, Security, Venue
from adjustments.workflow import annotating, hand_overs
from adjustments.workflow.models import Action
from exdate.demo import events
from exdate.demo.stages import stage_events
from members.models import ApproverRequest
from notices.delivery.models import Mail
from tests.api.client import SPLIT, Api, run_workers
from tests.desk_support import EFFECTIVE, LAST_CUM, make_user
from tests.formats.iso import messages
from tests.formats.tables.test_saved_layouts import DEFINITION

_HEADER = "member,account,class,expiry,strike,right,long,short\n"
_FILES = [
    "ALDER,0001,SMPL,2036-06-20,10,C,5,0\nALDER,0001,SMPL,2036-06-20,20,C,5,0\n",
    "ALDER,0001,SMPL,03/04/2036,10,C,5,5\n",
    "NOBODY,0001,SMPL,2036-06-20,10,C,5,5\nALDER,0001,NONE,2036-06-20,10,C,5,5\n",
]


def populate(desk):
    """Add to the demo's book, and return a login for each role."""
    users = {"operator": desk.operator, "approver": desk.approver}
    users |= {role: make_user(role, role) for role in ("auditor", "administrator")}
    users["member"] = make_user("member-alder", "member", firm="ALDER")
    stage_events(operator=desk.operator, approver=desk.approver, now=desk.now)
    desk.run("HOU", **events.hou(EFFECTIVE))
    maple = Venue.objects.get(code="MAPLE")
    hand_overs.hand_over(actor=desk.operator, venue=maple, day=LAST_CUM, now=desk.now)
    draft = desk.enter("SMPL", SPLIT["event"], effective_date="2036-01-16")
    desk.revise(desk.approve(draft), reference="Amended")
    for action in Action.objects.all():
        for text in ("Checked.", "Checked again."):
            annotating.comment(actor=desk.operator, action=action, text=text, now=desk.now)
    for day in ("2031-01-02", "2031-01-03"):
        MarketClosure.objects.create(venue=draft.venue, day=day, reason="Storm")
        Mail.objects.create(key=day, kind="notice", queued_at=desk.now, retry_at=desk.now)
        ApproverRequest.objects.create(
            user=make_user(f"proposed-{day}"),
            proposed_by=users["administrator"],
            proposed_at=desk.now,
        )
    operator = Api(desk.operator)
    operator.post("layouts/", DEFINITION)
    for rows in _FILES:
        form = {"kind": "positions", "as_of": "2026-01-15"}
        operator.post("imports/", form, file=("book.csv", (_HEADER + rows).encode()))
    Security.objects.filter(symbol="MUSTER").update(isin=messages.SHARE)
    paid = messages.option(messages.cash(":92F::GRSS//EUR2,5"), kind="CASH")
    for text in (
        messages.split(),
        messages.split("3,/1,", function="REPL", reference="MSG2"),
        messages.mt("DVCA", paid, event="EV2"),
        messages.split("x", event="EV3"),
    ):
        operator.post("announcements/", file=("in.fin", text.encode()))
    run_workers()
    return users
