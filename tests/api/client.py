"""A program that uses the API with a token."""

import json

from django.core.files.uploadedfile import SimpleUploadedFile
from django.test import Client
from django.test.client import BOUNDARY, MULTIPART_CONTENT, encode_multipart
from django.utils import timezone

from adjustments.imports import tasks as import_tasks
from adjustments.workflow import applying
from members.logins.tokens import create_token
from notices import issuing
from notices.portal import reach

SPLIT = {"event": {"kind": "split", "new": "2", "old": "1"}, "effective_date": "2026-01-16"}


def token_for(user):
    return create_token(actor=user, name="tests", days=1, now=timezone.now())


def run_workers():
    """What Celery would do by now, in this process."""
    now = timezone.now()
    import_tasks.sweep()
    issuing.publish_due(now=now)
    for action in applying.candidates(now):
        applying.apply(action_id=action.pk, now=now)
    issuing.publish_due(now=now)
    reach.catch_up()


def _no_float(text):
    raise AssertionError(f"A reply holds the JSON number {text}, which a client reads as a float.")


def read(response):
    return json.loads(response.content, parse_float=_no_float) if response.content else None


class Api:
    """Each call checks the status, which is any success unless ``expect`` names one."""

    def __init__(self, user=None):
        self.user = user
        self.headers = {"Authorization": f"Token {token_for(user)}"} if user else {}

    def send(self, method, path, body=None, *, file=None, headers=None):
        """``body`` is JSON, or bytes to send as they are. With a ``file``, it is a form."""
        kind = "application/json"
        if file is not None:
            parts = {**(body or {}), "file": SimpleUploadedFile(*file)}
            body, kind = encode_multipart(BOUNDARY, parts), MULTIPART_CONTENT
        elif body is not None and not isinstance(body, bytes):
            body = json.dumps(body, default=str)
        headers = self.headers | (headers or {})
        return Client().generic(method, f"/api/v1/{path}", body or "", kind, headers=headers)

    def call(self, method, path, body=None, *, expect=None, **options):
        response = self.send(method, path, body, **options)
        wanted = [expect] if expect else range(200, 205)
        assert response.status_code in wanted, (response.status_code, response.content)
        return read(response)

    def get(self, path, **options):
        return self.call("GET", path, **options)

    def post(self, path, body=None, **options):
        return self.call("POST", path, body, **options)

    def put(self, path, body=None, **options):
        return self.call("PUT", path, body, **options)

    def patch(self, path, body=None, **options):
        return self.call("PATCH", path, body, **options)

    def delete(self, path, **options):
        return self.call("DELETE", path, **options)

    def rows(self, path):
        return self.get(path)["results"]

    def column(self, path, key):
        return [row[key] for row in self.rows(path)]

    def download(self, path):
        response = self.send("GET", path, headers={"Accept": "application/pdf"})
        assert response.status_code == 200, response.content
        assert response["Content-Disposition"].startswith("attachment")
        return response.getvalue()

    def refusal(self, method, path, body=None, **options):
        """The status, code and field, once the reply is seen to have the shape of an error."""
        response = self.send(method, path, body, **options)
        error = read(response)
        assert error.keys() - {"errors"} == {"code", "detail", "field"}, error
        assert error["detail"]
        return response.status_code, error["code"], error["field"]

    def submitted(self, security, terms):
        action = self.post("actions/", {"security": security, "terms": terms})
        return self.post(f"actions/{action['id']}/submit/", {"edit": action["edit"]})

    def signing(self, action, rekeyed):
        """A sign-off of what the report shows now, with each warning acknowledged."""
        review = self.get(f"actions/{action['id']}/report/")
        names = [warning["name"] for warning in review["report"]["warnings"]]
        return {"digest": review["digest"], "acknowledged": names, "rekeyed": rekeyed}

    def sign_off(self, action, rekeyed):
        return self.post(f"actions/{action['id']}/sign-off/", self.signing(action, rekeyed))
