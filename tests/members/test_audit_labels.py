import re

from members.audit_labels import LABELS, label_of
from tests.desk.support import rows
from tests.support.environment import ROOT


def test_every_verb_written_out_in_the_source_has_a_label():
    packages = ("members", "adjustments", "notices", "exdate")
    sources = (path.read_text() for name in packages for path in (ROOT / name).rglob("*.py"))
    verbs = {verb for source in sources for verb in re.findall(r'verb="(\w+\.\w+)"', source)}
    assert "action.applied" in verbs
    assert verbs - set(LABELS) == set()
    assert label_of("from.a_later_release") == "from.a_later_release"


def test_the_trail_shows_words_in_the_readers_language_and_exports_the_verb(desk, client):
    desk.list_class("ABC")
    desk.operator.language = "fr"
    desk.operator.save()
    client.force_login(desk.operator)
    assert "Classe inscrite ou modifiée" in rows(client.get("/audit/"))[0]
    assert b"contractclass.saved" in client.get("/audit/?export=csv").content
