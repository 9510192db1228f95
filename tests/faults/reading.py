"""What a program sees of a share through the API: a firm's positions, and its statements."""

import hashlib
import json

from django.utils import timezone

from adjustments.book.models import ContractClass
from adjustments.workflow.models import Action
from members.logins.tokens import create_token

FIRM = "ALDER"
# Ids depend on how the rounds were interleaved.
_IDS = {"id", "series", "class", "series_id", "new_series"}


def headers_of(user):
    token = create_token(actor=user, name="soak", days=2, now=timezone.now())
    return {"Authorization": f"Token {token}"}


def paths_of(share):
    """By a name that is the same in every run."""
    classes = ContractClass.objects.filter(underlying__symbol=share).order_by("pk")[:2]
    paths = {f"positions {c.product}": f"positions/?class={c.pk}&" for c in classes}
    if first := Action.objects.filter(security__symbol=share).order_by("pk").first():
        paths |= {part: f"statements/{first.pk}/{part}/?" for part in ("lines", "payments")}
    return {name: f"/api/v1/{path}member={FIRM}&page_size=1000" for name, path in paths.items()}


def state_of(name, answer):
    """Names one answer, which is a 200 or a 404."""
    if answer.status_code == 404:
        return f"{name}: none"
    page = answer.json()
    assert page["count"] == len(page["results"]), "The count is of another state than the rows."
    rows = sorted(json.dumps({k: row[k] for k in row if k not in _IDS}) for row in page["results"])
    return f"{name}: {len(rows)} rows, {hashlib.sha256(str(rows).encode()).hexdigest()[:12]}"
