"""The letterhead's page, the draft's PDF and the template tags."""

import io

import pytest
from django.core.exceptions import PermissionDenied
from django.core.files.uploadedfile import SimpleUploadedFile
from django.template import Context, Template
from django.urls import reverse
from django.utils import translation
from pypdf import PdfReader

from adjustments.workflow import previews
from adjustments.workflow.models import Action
from common.refusals import Refused
from notices import letterheads
from notices.models import Letterhead, Notice
from tests.desk_support import make_user
from tests.notices.reading import assert_says, file_of, png, published, text_of
from tests.support.browser import assert_accessible

SPLIT = {"kind": "split", "new": "3", "old": "2"}


def tag(source, **context):
    return Template("{% load notices %}{% " + source + " %}").render(Context(context))


@pytest.fixture
def address(desk, client):
    client.force_login(make_user("administrator", "administrator"))
    return reverse("notices:letterhead", args=[desk.venue().pk])


@pytest.mark.long
def test_an_administrators_letterhead_is_on_the_next_notice(desk, client, address):
    form = {
        "edit": 0,
        "en_name": "Example Clearing",
        "fr_name": "Compensation exemple",
        "en_rule_split": "Rule 7(b)",
        "fr_disclaimer": "Sans garantie.",
        "logo": SimpleUploadedFile("logo.png", png()),
    }
    assert client.post(address, form).status_code == 302
    assert b"data:image/png;base64," in client.get(address).content
    desk.list_class("ABC")
    action = desk.run("ABC", SPLIT)
    client.post(address, {"edit": 1, "remove_logo": "on"})
    assert Letterhead.objects.get().logo is None

    (notice,) = published(desk, action)
    assert_says(
        notice,
        en=["Example Clearing", "Rule 7(b)", "Nothing here is investment advice."],
        fr=["Compensation exemple", "Rule 7(b)", "Sans garantie."],
    )
    assert len(PdfReader(io.BytesIO(file_of(notice, "pdf"))).pages[0].images) == 1
    assert b"data:image/png;base64," in file_of(notice, "html")


def test_a_stale_letterhead_form_is_refused_with_its_input_kept(client, address):
    client.post(address, {"edit": 0, "en_name": "First"})
    page = client.post(address, {"edit": 0, "en_name": "Second"}).content.decode()
    assert "changed after you opened it" in page
    assert 'value="Second"' in page
    assert Letterhead.objects.get().texts["en"] == {"name": "First"}


@pytest.mark.parametrize(
    ("field", "value", "cause"),
    [
        ("logo", b"<svg xmlns='http://www.w3.org/2000/svg'/>", "cannot be read as a PNG"),
        ("logo", png()[:-30], "cannot be read as a PNG"),
        ("logo", b"\xff\xd8\xff\xe0\0\0", "cannot be read as a PNG"),
        ("logo", png(4001, 1), "at most 4000 pixels"),
        ("logo", b"\xff\xd8\xff\xc0\0\x11\x08\xff\xff\0\x01", "at most 4000 pixels"),
        ("logo", png() + bytes(256 * 1024), "at most 256 KB"),
        ("fr_name", "x" * 201, "at most 200 characters"),
        ("en_contacts", "bell\a", "control character"),
    ],
    ids=lambda value: value[:12] if isinstance(value, str) else "file",
)
def test_a_bad_letterhead_is_refused_at_its_field(client, address, field, value, cause):
    value = SimpleUploadedFile("logo.png", value) if field == "logo" else value
    form = client.post(address, {"edit": 0, field: value}).context["form"]
    assert cause in form.errors[field][0]
    assert not Letterhead.objects.exists()


def test_only_an_administrator_saves_a_letterhead_and_only_with_known_keys(desk, client, address):
    client.force_login(desk.operator)
    assert client.get(address).status_code == 403
    common = {"venue": desk.venue(), "now": desk.now}
    with pytest.raises(PermissionDenied):
        letterheads.save_letterhead(actor=desk.operator, texts={}, **common)
    with pytest.raises(Refused) as refusal:
        letterheads.save_letterhead(actor=None, texts={"en": {"nmae": "X"}}, **common)
    assert refusal.value.field == "texts.en.nmae"


@pytest.mark.long
def test_staff_get_a_marked_draft_that_takes_no_number_and_members_do_not(desk, client):
    desk.list_class("ABC")
    desk.list_class("OTHER", share="ABC", rulebook="occ")
    action = desk.enter("ABC", SPLIT)
    address = reverse("notices:draft_pdf", args=[action.pk, "fr"])
    client.force_login(desk.approver)
    text = text_of(client.get(address).content)
    assert "PROJET" in text
    assert "10,00 $ 6,67 $" in text
    assert "Options OTHER" in text_of(client.get(address, {"venue": "OCC"}).content)
    drafts = tag("draft_notice action report", action=action, report=desk.report(action))
    assert f'href="{address}?venue=CDCC"' in drafts
    assert not Notice.objects.exists()

    desk.approve(action)
    assert client.get(address).status_code == 302
    client.force_login(make_user("member", "member", firm="ALDER"))
    assert client.get(address).status_code == 403


def test_an_unsaved_action_has_a_draft_in_the_readers_language_first_with_long_tables_cut(desk):
    desk.list_class("ABC", [str(strike) for strike in range(3, 3 * 63, 3)])
    action = Action(security=desk.security("ABC"), kind="split")
    report = previews.preview(action=action, terms={"event": SPLIT}, now=desk.now)
    with translation.override("fr"):
        page = tag("draft_notice action report", action=action, report=report)
    assert page.index("PROJET") < page.index("DRAFT")
    assert "Further rows, shown in the PDF: 2." in page
    assert "$186.00" not in page


def test_the_payoff_chart_bends_at_the_strike_and_is_absent_without_prices(desk):
    desk.list_class("ABC", ["10"])
    (one,) = desk.report(desk.enter("ABC", SPLIT))["parts"][0]["classes"]
    assert tag("payoff_chart one 'CAD'", one=one) == ""
    payoff = [["5", "500", "500"], ["10", "0", "0"], ["15", "0", "100"]]
    chart = tag(
        "payoff_chart one 'CAD'", one=one | {"value": {"payoff": payoff, "strike_before": "10"}}
    )
    assert 'points="84,30 348,190 612,190"' in chart
    assert 'points="84,30 348,190 612,158"' in chart
    assert ">$500.00<" in chart


def test_a_notice_is_listed_and_found_with_links_only_once_it_is_published(
    desk, django_assert_num_queries
):
    desk.list_class("ABC")
    action = desk.run("ABC", SPLIT)
    assert "href" not in tag("action_notices action", action=action)
    assert tag("notice_search 'abc1'") == ""
    (notice,) = published(desk, action)
    link = f'href="{notice.get_absolute_url()}"'
    for source in ("action_notices action", "notice_search 'abc1'", "notice_search '2026-001'"):
        with django_assert_num_queries(1):
            assert link in tag(source, action=action)
    assert tag("notice_search 'AB'") == ""
    assert "Fractionnement, 3 pour 2" in tag("notice_body notice 'fr'", notice=notice)


def test_the_letterhead_and_a_notice_are_accessible(desk, client, address, live_server, page):
    desk.list_class("ABC")
    (notice,) = published(desk, desk.run("ABC", SPLIT, reference_price="15", show_chart=True))
    cookies = [
        {"name": n, "value": c.value, "url": live_server.url} for n, c in client.cookies.items()
    ]
    page.context.add_cookies(cookies)
    page.goto(live_server.url + address)
    assert page.get_by_label("Signatory (Français)").is_visible()
    assert_accessible(page)
    page.goto(live_server.url + notice.get_absolute_url())
    assert page.get_by_role("img", name="Intrinsic value").is_visible()
    assert_accessible(page)
    page.goto("about:blank")
    page.set_content(file_of(notice, "html", "fr").decode())
    assert_accessible(page)
