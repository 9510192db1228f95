"""Hashes of frozen rows, which their audit entries carry so that ``verify`` can recheck them.

A sign-off's own digest cannot serve: it covers wording, which a later release may put otherwise.
"""

import hashlib
import json
from typing import Any

from adjustments.workflow.models import Application, Decision, Restatement, Revision


def of_entry(security_id: int, parent_id: int | None) -> str:
    return hash_of(security_id, parent_id)


def of_revision(revision: Revision) -> str:
    r = revision
    return hash_of(r.action_id, r.number, r.cancels, r.terms, r.author_ids, r.report)


def of_sign_off(sign_off: Decision) -> str:
    s = sign_off
    return hash_of(s.revision_id, s.actor_id, s.digest, s.acknowledged, s.report)


def of_application(application: Application) -> str:
    a = application
    return hash_of(a.action_id, a.sign_off_id, a.posting_id, a.report)


def of_restatement(restatement: Restatement) -> str:
    r = restatement
    return hash_of(r.application_id, r.posting_id, r.job_id, r.signed_by_id, r.report)


def hash_of(*values: Any) -> str:
    return hashlib.sha256(json.dumps(values).encode()).hexdigest()
