import re
from datetime import date

import pytest
from django.utils import translation

from adjustments.book import reference
from adjustments.book.models import MarketClosure, Venue
from adjustments.workflow.models import Action
from members.audit.details import described, subject_names
from members.audit.labels import LABELS, SUBJECTS, label_of
from members.models import AuditEntry
from tests.api.world import populate
from tests.pages.desk.support import rows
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


def details(verb):
    return described(AuditEntry.objects.filter(verb=verb).last()).split(" · ")


@translation.override("en")
def test_a_change_reads_from_old_to_new_with_labels_in_either_language(desk):
    listed = desk.list_class("ABC")
    assert "Deliverable: 100 shares of ABC" in details("contractclass.saved")
    listed.position_limit, listed.closing_only = 25000, True
    reference.save_class(actor=desk.operator, contract_class=listed, now=desk.now)
    assert details("contractclass.saved") == ["Closing only: No → Yes", "Position limit: 25,000"]
    with translation.override("fr"):
        assert details("contractclass.saved")[1] == "Limite de position\xa0: 25\xa0000"


@pytest.mark.long
@translation.override("en")
def test_no_entry_of_the_demo_shows_a_stored_key_or_an_unnamed_subject(
    demo_desk, client, django_assert_max_num_queries
):
    administrator = populate(demo_desk)["administrator"]
    storm = MarketClosure(venue=Venue.objects.get(code="MAPLE"), day=date(2040, 1, 3), reason="Ice")
    reference.add_closure(actor=administrator, closure=storm, now=demo_desk.now)
    entries = list(AuditEntry.objects.all())
    labels = {part.partition(": ")[0] for e in entries for part in described(e).split(" · ")}
    assert {"Revision", "Effective date", "Rows"} <= labels
    assert {label for label in labels if re.fullmatch("[a-z_.0-9]+", label)} == set()
    assert set(subject_names(entries)) == {entry.subject for entry in entries}
    assert "Venue: Maple Example Clearing" in details("marketclosure.saved")
    client.force_login(demo_desk.operator)
    action = Action.objects.get(security__symbol="SMPL")
    for name, kinds in {
        action.reference.lower(): {"action"},
        f"action:{action.pk}": {"action"},
        "SMPL": {"security", "contractclass"},
        "CB-00001": set(),
    }.items():
        found = client.get("/audit/", {"subject": name}).context["listing"].rows
        assert {entry.subject.partition(":")[0] for entry in found} == kinds
    with django_assert_max_num_queries(9 + len(SUBJECTS)):
        assert f">{action.reference}</a>" in client.get("/audit/").text
