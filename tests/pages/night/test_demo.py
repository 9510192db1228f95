"""A newcomer can finish the demo's night by doing what its page says."""

import re

import pytest
from django.core.management import call_command

from adjustments.workflow.models import Action
from exdate.demo.stages import sign_off
from members.models import User
from tests.api.client import Api, run_workers
from tests.pages.desk.support import text, texts


@pytest.mark.long
def test_two_sign_offs_and_a_hand_over_complete_it(db, client, settings, tmp_path):
    settings.EXDATE_HOME = tmp_path
    call_command("load_demo")
    approver = User.objects.get(username="approver")
    client.force_login(approver)
    night = re.search(r'href="/(nights/MAPLE/[0-9-]+/)">Finish', client.get("/").text)[1]
    assert "Loaded" in texts(client.get(f"/{night}"), "//*[@id='files']//tbody/tr")[0]

    api = Api(approver)
    to_do = api.get(night)["to_do"]
    assert [step["code"] for step in to_do] == ["awaiting", "awaiting", "hand_over"]
    assert not api.get(f"{night}rehearsal/")["clear"]
    for step in to_do[:2]:
        assert api.get("agenda/")["next_to_sign"]["id"] == step["action"]
        sign_off(approver, Action.objects.get(pk=step["action"]), Action.objects.last().created_at)
    run_workers()
    made = api.post(f"{night}hand-overs/")
    assert (made["number"], made["by"]) == (1, "approver")
    assert api.send("GET", f"{night}hand-overs/1/").getvalue().startswith(b"PK")
    done = api.get(night)
    assert (done["complete"], done["next_file_state"]) == (True, "awaited")
    assert [turn["action"]["status"] for turn in done["actions"]] == ["applied"] * 3
    assert api.rows("nights/MAPLE/")[0]["complete"]
    assert "This night is complete" in text(client.get(f"/{night}"))
    assert "Finish" not in text(client.get("/"))
