"""A notice is tried before sign-off, goes out plainer if it fails later, and is never stuck."""

import io
from datetime import timedelta

import pytest
from django.db import connection
from django.template import Context, Template
from django.utils import timezone
from pypdf import PdfReader

from adjustments.book.models import Security
from adjustments.workflow.models import Status
from common.refusals import Refused
from notices import fallback, issuing
from notices.delivery.alerts import queue_alerts
from notices.delivery.models import Mail
from notices.models import Format, Letterhead, Logo, Notice
from notices.renderers import data, files, html, pdf, sheets, typesetting
from tests.notices.fonts import font_with
from tests.notices.reading import assert_says, file_of, json_of, pdf_text, png, published
from tests.portal.support import client_of, member

SPLIT = {"kind": "split", "new": "3", "old": "2"}
# Ideographs of a plane that few machines have a font for.
RARE = "\U0003134a\U00031349"


def broken(*_, **__):
    raise RuntimeError("No <ink>")


def keep_trying(desk):
    for hour in range(issuing.TRIES + 1):
        issuing.publish_due(now=desk.now + timedelta(hours=hour))


def trouble():
    return Template("{% load notices %}{% notice_trouble %}").render(Context())


@pytest.fixture
def abc(desk):
    desk.list_class("ABC")
    return desk


@pytest.fixture
def home(settings, tmp_path):
    def forget():
        for cached in (typesetting._fonts, typesetting._stand_in, typesetting._undated):
            cached.cache_clear()

    settings.EXDATE_HOME = tmp_path
    forget()
    yield tmp_path
    forget()


@pytest.mark.parametrize(
    ("module", "renderer", "named"),
    [
        (pdf, "pdf_bytes", "PDF"),
        (html, "html_bytes", "HTML"),
        (sheets, "csv_bytes", "CSV"),
        (sheets, "xlsx_bytes", "XLSX"),
        (data, "json_bytes", "JSON"),
        (data, "xml_bytes", "ISO 20022"),
    ],
)
def test_a_notice_that_fails_in_any_format_cannot_be_signed_off(
    abc, monkeypatch, module, renderer, named
):
    action = abc.submit(abc.enter("ABC", SPLIT))
    monkeypatch.setattr(module, renderer, broken)
    with pytest.raises(Refused, match=f"as {named} in English.*No <ink>") as refusal:
        abc.approve(action)
    action.refresh_from_db()
    assert (refusal.value.code, action.status) == ("unrenderable", Status.AWAITING)
    assert not Notice.objects.exists()


@pytest.mark.django_db(transaction=True)
def test_each_language_is_tried_while_no_transaction_is_open(abc, monkeypatch):
    action, tried = abc.submit(abc.enter("ABC", SPLIT)), []

    def watched(kind, edition, content, now):
        tried.append((content["language"], kind, connection.in_atomic_block))

    monkeypatch.setattr(files, "file_of", watched)
    abc.approve(action)
    assert tried == [(language, kind, False) for language in ("en", "fr") for kind in Format]


def test_a_mark_that_no_font_sets_on_its_letter_is_warned_of_and_printed_as_a_code(abc):
    Security.objects.update(name="A\u0332cme Cafe\u0301")
    action = abc.enter("ABC", SPLIT)
    warnings = {w["code"]: w["text"]["values"] for w in abc.report(action)["warnings"]}
    (notice,) = published(abc, abc.finish(action))
    if "unprintable" in warnings:  # a machine may have a font that can
        assert "U+0332" in warnings["unprintable"]["characters"]
        assert_says(notice, en=["A[U+0332]cme Café"])
    assert (notice.failure, json_of(notice)["security"]["name"]) == ("", "A\u0332cme Cafe\u0301")


def test_a_letterhead_whose_name_is_invisible_still_gives_a_tagged_pdf(abc):
    logo = Logo.objects.create(sha256="0" * 64, format="png", content=png())
    Letterhead.objects.create(venue=abc.venue(), logo=logo, texts={"en": {"name": "\u200b"}})
    (notice,) = published(abc, abc.run("ABC", SPLIT))
    assert "/StructTreeRoot" in PdfReader(io.BytesIO(file_of(notice, "pdf"))).root_object


def test_a_name_with_no_font_is_a_warning_that_does_not_send_the_action_back(abc, home):
    Security.objects.update(name=f"{RARE} Ltd")
    action = abc.finish(abc.enter("ABC", SPLIT))
    assert "unprintable" in action.sign_off.acknowledged
    assert_says(published(abc, action)[0], en=["[U+3134A][U+31349] Ltd"])


@pytest.mark.long
def test_an_installed_font_prints_the_name_and_nobody_is_warned(abc, home):
    (home / "fonts").mkdir()
    (home / "fonts" / "test.ttf").write_bytes(font_with(f"中国トヨタ{RARE}"))
    Security.objects.update(name=f"中国 トヨタ {RARE}")
    action = abc.finish(abc.enter("ABC", SPLIT))
    assert "unprintable" not in action.sign_off.acknowledged
    (notice,) = published(abc, action)
    assert "[U+" not in pdf_text(notice)
    assert "中国" in pdf_text(notice)


@pytest.mark.long
def test_a_pdf_that_fails_after_sign_off_goes_out_plain_and_frees_the_next_notice(abc, monkeypatch):
    action = abc.approve(abc.enter("ABC", SPLIT))
    abc.approve(abc.revise(action, position_limit="10"))
    monkeypatch.setattr(typesetting, "typeset", broken)
    abc.now = timezone.now()
    keep_trying(abc)
    abc.now += timedelta(days=1)
    keep_trying(abc)
    first, second = Notice.objects.published().order_by("pk")
    assert_says(first, en=["CDCC-2026-001", "ABC -> ABC1", "$10.00 | $6.67"], fr=["Prix de levée"])
    assert (first.files.count(), second.previous) == (12, first)
    assert "en.pdf: RuntimeError: No &lt;ink&gt;" in trouble()
    assert "could not be published" not in trouble()
    queue_alerts(abc.now)
    told = Mail.objects.filter(kind="notice_trouble", subject__contains=first.number)
    assert {mail.subject for mail in told} == {"Notice CDCC-2026-001 went out in a plain form"}


def test_a_notice_that_cannot_be_worded_still_gives_members_its_figures(abc, monkeypatch):
    abc.run("ABC", SPLIT)
    for module in (issuing, fallback):
        monkeypatch.setattr(module, "compose", broken)
    monkeypatch.setattr(sheets, "xlsx_bytes", broken)
    keep_trying(abc)
    notice = Notice.objects.published().get()
    assert_says(notice, en=["in a plain form", "after.multiplier 150", "10.00 6.67"])
    assert json_of(notice)["classes"][0]["after"]["symbol"] == "ABC1"
    assert not notice.files.filter(format="xlsx").exists()
    page = client_of(member("ALDER")).get(notice.get_absolute_url())
    assert "after.multiplier" in page.text
    assert ".xlsx" not in page.text


def test_a_pdf_that_kills_every_process_is_at_last_not_typeset(abc, monkeypatch):
    abc.run("ABC", SPLIT)

    def die(*_, **__):
        raise SystemExit

    monkeypatch.setattr(typesetting, "typeset", die)
    for hour in range(issuing.TRIES):
        with pytest.raises(SystemExit):
            issuing.publish_due(now=abc.now + timedelta(hours=hour))
    assert issuing.publish_due(now=abc.now + timedelta(days=1)) == [issuing.PUBLISHED]
    assert_says(Notice.objects.get(), en=["150 shares of ABC"])
