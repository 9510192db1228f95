import pytest

from adjustments.workflow import applying
from tests.pages.actions.pages import Person


@pytest.fixture
def operator(desk):
    return Person(desk.operator)


@pytest.fixture
def approver(desk):
    return Person(desk.approver)


@pytest.fixture
def finish(desk, approver):
    """Take a form of terms through saving, submitting and signing off, and apply the action."""

    def through(form):
        saved = form.press("save")
        assert saved.offers("Submit for sign-off"), saved.errors or saved.text
        action = saved.press("Submit for sign-off").action
        approver.sign(action)
        assert desk.apply(action) == applying.APPLIED, (action.waiting, action.failure)
        return action

    return through


@pytest.fixture
def split(desk):
    """A draft: ABC, 2 for 1."""
    desk.list_class("ABC")
    return desk.enter("ABC", {"kind": "split", "new": "2", "old": "1"})
