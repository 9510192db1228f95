"""Runs in an upgraded installation's own shell."""

import json
from datetime import UTC, datetime

from adjustments.book.models import ContractClass, Security
from adjustments.book.seals import sealing
from adjustments.workflow import applying
from adjustments.workflow.models import Action


def print_securities():
    """Each with its name, CUSIP, whether it is live, its next ticker, and its actions' kinds."""
    found = {}
    for s in Security.objects.order_by("symbol", "-pk"):
        kinds = sorted(s.actions.values_list("kind", flat=True))
        heir = s.renamed_to and s.renamed_to.name
        found.setdefault(s.symbol, []).append([s.name, s.cusip, not s.ended_on, heir, kinds])
    print(json.dumps(found))


def apply_what_waits():
    now, statuses = datetime(2026, 3, 2, 23, tzinfo=UTC), {}
    # SNF's holders are equalised, so it needs that day's prices.
    priced = ContractClass.objects.get(symbol="SNF", version=0)
    with sealing([priced.pk]):
        priced.series.update(price_date=now.date())
    for action in Action.objects.exclude(status="applied"):
        applying.apply(action_id=action.pk, now=now)
        statuses[action.security.symbol] = Action.objects.get(pk=action.pk).status
    classes = ContractClass.objects.filter(underlying__symbol__in=["ABC", "SNF"])
    print(json.dumps([statuses, sorted(f"{c.label} {c.ending}".strip() for c in classes)]))
