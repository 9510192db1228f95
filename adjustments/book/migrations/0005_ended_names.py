"""Ends the tickers that applied actions left behind, and parts securities that shared a row.

Release 1.0.0 kept one row for each ticker for good. Where a ticker passed to another security, the
row stays with the one that has it today, since the journal points at it. The earlier security gets
a row of its own, with its actions.
"""

from collections import defaultdict
from typing import Any

from django.db import migrations

DETAILS = ("name", "name_fr", "isin", "cusip")


def tickers_in(state: dict[str, Any]) -> set[str]:
    parts = ("shares", "in_lieu", "cash_settled") if state["active"] else ()
    return {ticker for part in parts for ticker in state["deliverable"].get(part, {})}


def ticker_ended_by(application: Any) -> str | None:
    event, share = application.report["terms"]["event"], application.report["security"]["symbol"]
    if event["kind"] == "rights_expiry":
        return event.get("security")
    gives_way = event["kind"] == "merger" or event.get("into", share) != share
    return share if gives_way else None


def end_names(apps: Any, schema_editor: Any) -> None:
    Security, ClassChange = (apps.get_model("book", name) for name in ("Security", "ClassChange"))
    Action = apps.get_model("workflow", "Action")
    applied = apps.get_model("workflow", "Application").objects.filter(
        action__status="applied", posting__isnull=False, posting__reverses=None
    )
    rows = {security.symbol: security for security in Security.objects.all()}
    # By ticker: the application that ended it, until another security takes it.
    ended: dict[str, Any] = {}
    signed = defaultdict(list)
    for action in Action.objects.filter(status__in=("approved", "preliminary", "failed")):
        for ticker in action.sign_off.report["securities"]:
            signed[ticker].append(action.pk)

    def part(ticker: str, taken_at: Any) -> None:
        last, row = ended.pop(ticker), rows[ticker]
        then = last.report["securities"][ticker]
        past = Security.objects.create(
            symbol=ticker,
            currency=then["currency"],
            is_right=row.is_right,
            ended_on=row.ended_on,
            renamed_to=row.renamed_to,
            **{key: then[key] for key in DETAILS},
        )
        actions = Action.objects.filter(security=row)
        over = actions.filter(created_at__lte=last.applied_at, status__in=("cancelled", "reversed"))
        over |= actions.filter(application__posting__lte=last.posting_id)
        moving = list(over.values_list("pk", flat=True))
        while moving:
            actions.filter(pk__in=moving).update(security=past)
            moving = list(actions.filter(parent__in=moving).values_list("pk", flat=True))
        Security.objects.filter(renamed_to=row).update(renamed_to=past)
        for other in rows.values():
            if other.renamed_to_id == row.pk:
                other.renamed_to = past
        row.ended_on = row.renamed_to = None
        if taken_at:
            give_own_name(row, then, taken_at.report)
        row.save()

    def give_own_name(row: Any, then: dict[str, str], report: dict[str, Any]) -> None:
        event = report["terms"]["event"]
        own = {key: report["security"][key] for key in DETAILS} if event["kind"] == "rename" else {}
        own |= report["terms"].get("securities", {}).get(row.symbol, {})
        # What staff have amended since is theirs.
        wrong = [k for k in DETAILS if k in own and own[k] != getattr(row, k) == then[k]]
        if wrong and signed[row.symbol]:
            waiting = ", ".join(f"CA-{pk:05}" for pk in signed[row.symbol])
            right = ", ".join(f"{key} to {own[key]!r}" for key in wrong)
            print(
                f"\n  {row.symbol} has the details of an earlier security of that ticker, and they"
                f" were signed off in {waiting}. Amend its {right}."
            )
            return
        for key in wrong:
            setattr(row, key, own[key])

    for application in applied.select_related("posting", "action").order_by("posting").iterator(50):
        changes = list(ClassChange.objects.filter(posting=application.posting_id))
        before = set().union(*(tickers_in(change.before) for change in changes))
        after = set().union(*(tickers_in(change.after) for change in changes))
        for ticker in sorted((before | after) & ended.keys()):
            if ticker in before:  # staff had listed a class on it
                part(ticker, None)
            elif application.action.kind == "correction":  # the event did not happen after all
                del ended[ticker]
                rows[ticker].ended_on = rows[ticker].renamed_to = None
                rows[ticker].save()
            else:
                part(ticker, application)
        if (ticker := ticker_ended_by(application)) in before - after and ticker in rows:
            event, row = application.report["terms"]["event"], rows[ticker]
            row.ended_on = application.posting.effective_date
            row.renamed_to = rows.get(event["into"]) if event["kind"] == "rename" else None
            row.save()
            ended[ticker] = application

    for ticker in sorted(ended):
        if rows[ticker].holdings.exists():
            part(ticker, None)


def date_ended_classes(apps: Any, schema_editor: Any) -> None:
    for ended in apps.get_model("book", "ContractClass").objects.filter(active=False):
        if last := ended.changes.select_related("posting").order_by("posting").last():
            ended.ended_on = last.posting.effective_date
            ended.save(update_fields=["ended_on"])


class Migration(migrations.Migration):
    dependencies = [("book", "0004_identity"), ("workflow", "0002_append_only")]
    operations = [
        migrations.RunPython(end_names, migrations.RunPython.noop),
        migrations.RunPython(date_ended_classes, migrations.RunPython.noop),
    ]
