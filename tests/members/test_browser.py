from django.utils import timezone

from members.models import ApproverRequest
from tests.members.people import PASSWORD, person
from tests.support.browser import assert_accessible


def test_an_administrators_pages_are_accessible_under_the_strict_policy(live_server, page):
    both, candidate = person("both", "administrator", "approver"), person("candidate")
    ApproverRequest.objects.create(user=candidate, proposed_by=both, proposed_at=timezone.now())
    blocked = []
    page.on("console", lambda line: "Content Security" in line.text and blocked.append(line.text))
    page.goto(f"{live_server.url}/users/new/")
    assert_accessible(page)
    page.get_by_label("Username").fill("both")
    page.get_by_label("Password").fill(PASSWORD)
    page.keyboard.press("Enter")
    page.get_by_role("button", name="Add and invite").click()
    page.get_by_role("link", name="Username: This field is required.").click()
    assert page.evaluate("document.activeElement.name") == "username"
    assert_accessible(page)
    for path in ("account", "account/authenticator", f"users/{candidate.pk}", "approvers", "users"):
        page.goto(f"{live_server.url}/{path}/")
        assert_accessible(page)
    assert blocked == []
