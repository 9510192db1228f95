"""Decides what becomes of a message. The verbs that call this hold the turn and audit it."""

from collections.abc import Mapping
from datetime import datetime

from adjustments.book.models import Security, Venue
from adjustments.engine.refusal import Refusal
from adjustments.engine.text import Text, formula, joined
from adjustments.formats.iso.accounting import unread_note
from adjustments.formats.iso.codes import IN_CASH_OR_SHARES
from adjustments.formats.iso.message import Function, Source
from adjustments.inbox import matching, rights
from adjustments.inbox.comparing import changes
from adjustments.inbox.labels import MISSING
from adjustments.inbox.models import HOLDING, OPEN, Announcement, Outcome, Turn
from adjustments.inbox.sourcing import attach_original, record_sources
from adjustments.inbox.symbols import candidates, in_book
from adjustments.rulebooks import shelf
from adjustments.workflow import annotating, drafting, state
from adjustments.workflow.models import Action, Kind
from adjustments.workflow.terms import differences
from members.models import User

# These belong to an earlier action, and are entered from its page.
_NOT_ANNOUNCED = (
    Kind.CASH_IN_LIEU,
    Kind.RIGHTS_EXPIRY,
    Kind.FINAL_CASH,
    Kind.CORRECTION,
    Kind.REVERSAL,
)
DRAFTED_KINDS = tuple(kind for kind in Kind.values if kind not in _NOT_ANNOUNCED)


def take_turn() -> None:
    Turn.objects.select_for_update().get_or_create(pk=1)


def file(message: Announcement, *, actor: User | None, now: datetime) -> None:
    """File a message that has just come in."""
    partner = rights.complete(message)
    _file(message, partner, actor=actor, now=now)
    if (
        partner
        and not partner.action_id
        and partner.outcome not in (Outcome.SET_ASIDE, Outcome.SUPERSEDED)
    ):
        partner.action = message.action
        text = Text("%(later)s completes it.", later=message.reference)
        conclude(partner, Outcome.SUPERSEDED, text)


def _file(
    message: Announcement, partner: Announcement | None, *, actor: User | None, now: datetime
) -> None:
    exercise = message.reading["exercise"]
    found = candidates(message.reading["security"])
    if exercise and not any(each.holdings.exists() for each in found):
        # Its underlying is the right, but it is the share's contracts that it may touch.
        found = candidates(exercise["share"]) or found
    message.security = found[0] if len(found) == 1 else None
    thread = matching.thread_of(message)
    if action := matching.action_in([partner, *thread] if partner else thread):
        message.security = state.lock(action).security
    own = [other for other in thread if other.sender == message.sender]
    message.missing = message.reading["missing"]
    event = message.reading["event"]
    if message.function == Function.INFORMATION:
        message.action = action
        conclude(message, Outcome.NO_ADJUSTMENT, Text.from_json(message.reading["notes"][0]))
        return
    own = [other for other in own if other.function != Function.INFORMATION]
    if message.function == Function.NEW and any(o.function == Function.REPLACEMENT for o in own):
        message.action = action
        conclude(message, Outcome.SUPERSEDED, Text("Its replacement arrived before it."))
        return
    for other in own:
        follows = message.function != Function.NEW or message.code == other.code
        if message.function == Function.REMINDER:
            # One that leaves terms out does not stand in for the message that gave them.
            follows = set(message.missing) <= set(other.reading["missing"])
            follows = follows and _unread(other) <= _unread(message)
        # A stray reminder must not take a cancellation off the desk.
        if follows and other.outcome in OPEN and other.outcome != Outcome.CANCELS:
            conclude(
                other, Outcome.SUPERSEDED, Text("%(later)s follows it.", later=message.reference)
            )
    is_held = bool(action) or any(each.holdings.exists() for each in found)
    is_cancellation = message.function == Function.CANCELLATION
    if event is None and not is_cancellation and _is_a_dividend_that_counts(message, found):
        why = Text(
            "It is an ordinary dividend, but a rulebook of this share’s classes adjusts for those"
            " too. Enter it as a cash distribution, or set it aside."
        )
        _to_judge(message, action, own, why)
    elif event is None and is_held and not (is_cancellation or message.reading["harmless"]):
        _to_judge(message, action, own)
    elif event is None or event.get("kind") not in DRAFTED_KINDS:
        _without_terms(message, action)
    elif len(found) > 1 and not action and found[0].holdings.exists():
        message.missing = ["underlying", *message.missing]
        _lacking(message)
    elif message.security is None or not (action or message.security.holdings.exists()):
        conclude(message, Outcome.NO_CONTRACTS, _no_contracts(message))
    else:
        translate(message, message.security, {}, special=action is not None)
        if own and _says_the_same(message, own[-1]):
            message.action = own[-1].action
            same = Text("It repeats the terms of %(earlier)s.", earlier=own[-1].reference)
            conclude(message, Outcome.AGREES, same)
        else:
            place(message, action, actor=actor, now=now, unfinished=False)
        if (
            message.action
            and own
            and own[-1].function == Function.CANCELLATION
            and not own[-1].action
        ):
            # The cancellation overtook the message that it cancels.
            _without_terms(own[-1], message.action)


def translate(
    message: Announcement, share: Security, symbols: Mapping[str, str], *, special: bool
) -> None:
    """Put its terms in the book's words. ``special`` answers what a dividend left open."""
    reading, missing = message.reading, list(message.reading["missing"])
    if special and "special" in missing:
        missing.remove("special")
        if reading["dividend"]:
            missing.remove("amount")
            reading = reading | {"event": reading["event"] | {"amount": reading["dividend"]}}
    # Symbols that staff gave for an earlier message about the event hold for this one.
    given = {k: s for m in matching.thread_of(message) for k, s in m.reading["symbols"].items()}
    message.reading["symbols"] = given | dict(symbols)
    result = in_book(reading, share, message.reading["symbols"])
    message.security, message.terms = share, result.terms
    message.reading["paths"] = result.sources
    message.missing = [*missing, *(["symbols"] if result.unnamed else [])]


def place(
    message: Announcement,
    action: Action | None,
    *,
    actor: User | None,
    now: datetime,
    unfinished: bool,
) -> None:
    """Hold it against the action that it is about, or else start one."""
    if action is None and "special" not in message.missing:
        action = matching.lookalike(message)
    if action:
        _compare(message, state.lock(action))
    elif set(message.missing) - {"effective_date"} and not unfinished:
        _lacking(message)
        return
    else:
        start_action(message, actor=actor, now=now)
        text = Text("Its terms are in the draft of %(action)s.", action=_reference(message))
        conclude(message, Outcome.DRAFTED, text)
    attach_original(message, actor=actor, now=now)


def start_action(message: Announcement, *, actor: User | None, now: datetime) -> None:
    assert message.security is not None
    message.action = drafting.enter(
        actor=actor, security=message.security, terms=message.terms, now=now, unfinished=True
    )
    record_sources(message)


def conclude(message: Announcement, outcome: Outcome, grounds: Text | None = None) -> None:
    """Save the outcome, and hold the action back for as long as it is a question."""
    message.outcome = outcome
    if grounds:
        message.grounds = grounds.to_json()
    message.save()
    if action := message.action:
        if grounds and outcome in HOLDING and not action.is_closed:
            text = Text(
                "%(grounds)s Answer %(message)s in the inbox first.",
                grounds=grounds,
                message=message.reference,
            )
            annotating.place_hold(action=action, code=message.hold_code, text=text)
        else:
            annotating.lift_hold(action=action, code=message.hold_code)


def agree(message: Announcement) -> None:
    """Its terms are the action's. What it states beyond them must still be seen by somebody."""
    text = Text("It agrees with %(action)s.", action=_reference(message))
    if _unread(message) and not message.decided_at:
        conclude(message, Outcome.TO_JUDGE, _with_unread(text, message))
    else:
        conclude(message, Outcome.AGREES, text)


def _unread(message: Announcement) -> set[tuple[str, str]]:
    return {(source["field"], source["raw"]) for source in message.reading.get("unread", [])}


def _with_unread(text: Text, message: Announcement) -> Text:
    if not (sources := message.reading.get("unread")):
        return text
    unread = unread_note([Source(**source) for source in sources[:5]])
    return formula("%(first)s %(then)s", first=text, then=unread)


def _is_a_dividend_that_counts(message: Announcement, shares: list[Security]) -> bool:
    if not (message.reading["harmless"] and message.code in ("DVCA", *IN_CASH_OR_SHARES)):
        return False
    names = Venue.objects.filter(classes__holdings__security__in=shares).values_list("rulebook")
    try:
        return any(shelf().get(name).ordinary_dividends == "adjust" for (name,) in set(names))
    except Refusal:  # without its rulebook, a person must say
        return True


def _to_judge(
    message: Announcement, action: Action | None, own: list[Announcement], why: Text | None = None
) -> None:
    """It has no terms, and is not known to be harmless."""
    message.action = action
    said = [(each.code, each.effective_date, _unread(each)) for each in (message, *own[-1:])]
    if own and said[0] == said[1] and own[-1].outcome in (Outcome.SET_ASIDE, Outcome.AGREES):
        same = Text("It repeats the terms of %(earlier)s.", earlier=own[-1].reference)
        conclude(message, Outcome.AGREES, same)
    else:
        why = why or Text.from_json(message.reading["notes"][0])
        conclude(message, Outcome.TO_JUDGE, _with_unread(why, message))


def _reference(message: Announcement) -> str:
    assert message.action is not None
    return message.action.reference


def _compare(message: Announcement, action: Action) -> None:
    message.action = action
    taken = action.announcements.filter(
        sender=message.sender, outcome__in=(Outcome.DRAFTED, Outcome.ACCEPTED)
    )
    source_of_terms = taken.filter(pk__in=[other.pk for other in matching.thread_of(message)])
    if (
        "effective_date" not in message.terms
        and message.function != Function.REMINDER
        and source_of_terms.exclude(effective_date=None).exists()
    ):
        # The source takes back the date that it gave.
        message.terms["effective_date"] = None
    if not (found := changes(message, action)):
        agree(message)
    elif source_of_terms.exists() or all(ours is None for _, ours, _ in found):
        text = Text("New terms are proposed for %(action)s.", action=action.reference)
        conclude(message, Outcome.REPLACES, text)
    else:
        text = Text("Two sources give different terms for %(action)s.", action=action.reference)
        conclude(message, Outcome.DISAGREES, text)


def _says_the_same(message: Announcement, earlier: Announcement) -> bool:
    """Whether staff have already dealt with these very terms from this source."""
    dealt_with = earlier.outcome != Outcome.SUPERSEDED and (earlier.action or earlier.decided_at)
    same_doubts = earlier.reading["missing"] == message.reading["missing"]
    same_doubts = same_doubts and _unread(earlier) == _unread(message)
    same_dividend = earlier.reading["dividend"] == message.reading["dividend"]
    return bool(dealt_with and same_doubts and same_dividend) and not differences(
        earlier.terms, message.terms
    )


def _without_terms(message: Announcement, action: Action | None) -> None:
    cancels = message.function == Function.CANCELLATION
    if cancels and action is None and message.security:
        action = matching.action_cancelled_by(message)
    message.action = action and state.lock(action)
    if action and cancels:
        text = Text(
            "The sender has cancelled the event behind %(action)s.", action=action.reference
        )
        conclude(message, Outcome.CANCELS, text)
    elif action and message.reading["event"] is None:
        text = Text(
            "By this message, the event behind %(action)s adjusts nothing.", action=action.reference
        )
        conclude(message, Outcome.CANCELS, text)
    elif cancels:
        conclude(
            message, Outcome.NO_ADJUSTMENT, Text("It cancels an event that has no action here.")
        )
    elif message.reading["event"]:
        text = Text("A follow-up or a correction is entered from the action that it belongs to.")
        conclude(message, Outcome.NO_ADJUSTMENT, text)
    else:
        conclude(message, Outcome.NO_ADJUSTMENT, Text.from_json(message.reading["notes"][0]))


def _lacking(message: Announcement) -> None:
    held_back = ["amount"] if message.reading["dividend"] else []
    names = [MISSING[name] for name in message.missing if name not in held_back]
    text = Text("Still needed: %(terms)s.", terms=joined(names, ", "))
    conclude(message, Outcome.TERMS_MISSING, _with_unread(text, message))


def _no_contracts(message: Announcement) -> Text:
    if message.security:
        return Text("No contract delivers %(symbol)s.", symbol=message.security.symbol)
    return Text("The book has no security %(name)s.", name=message.identifier or message.name)
