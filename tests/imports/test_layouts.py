"""Saved layouts, units and FIXML, from the page and the command to the book."""

from decimal import Decimal
from io import StringIO

import pytest
from django.core.management import CommandError, call_command
from django.urls import reverse

from adjustments.book.models import Series
from adjustments.formats.tables.options import Options
from adjustments.imports import layouts, verbs
from adjustments.imports.models import Import
from common.refusals import Refused
from members.models import AuditEntry
from tests.formats.tables.test_fixml import BY_MONTH, ONE
from tests.formats.tables.test_saved_layouts import COLUMNS, DEFINITION, FILE, ROWS
from tests.imports.books import DAY, NOW, causes, held, load, named, person, preview, worked

pytestmark = pytest.mark.usefixtures("listed")
ANSWERS = {
    "name": "Back office",
    "member-constant": "M1",
    "account-from0": "Acct",
    "account-from1": "Sub",
    "account-join": "/",
    "class-from0": "Prod",
    "expiry-from0": "Mat",
    "strike-from0": "Px",
    "strike-scale": "0,001",
    "right-from0": "PC",
    "right-values": "0 = P\n1 = C",
    "quantity-from0": "Net",
    "filter0-heading": "Rec",
    "filter0-way": "drop",
    "filter0-values": "TRD",
    "date_order": "mdy",
}


@pytest.fixture
def operator(client):
    client.force_login(user := person("operator"))
    return user


def test_staff_say_which_column_is_which_and_the_next_file_needs_no_asking(client, operator):
    job = preview(FILE)
    address = reverse("imports:columns", args=[job.pk])
    assert address in client.get(job.get_absolute_url()).text
    page = client.get(address)
    assert (page.context["header_row"], "00002500" in page.text) == (2, True)
    errors = client.post(address, ANSWERS | {"strike-scale": "x"}).context["form"].errors
    assert list(errors) == ["strike-scale"]
    lacking = client.post(address, ANSWERS | {"quantity-from0": ""})
    assert "does not say where these are: long, short" in lacking.text
    client.post(address, ANSWERS)
    verbs.confirm(actor=operator, job=worked(job), now=NOW)
    assert (worked(job).status, held()) == ("loaded", set(ROWS))
    assert load(FILE.replace(",35", ",36")).summary["changed"] == 1
    assert AuditEntry.objects.filter(verb="layout.saved").count() == 1


def test_the_page_of_a_layout_saves_it_as_it_was(client, operator):
    before = layouts.save(actor=operator, data=DEFINITION, now=NOW)
    address = reverse("imports:edit_layout", args=[before.name])
    assert address in client.get(reverse("imports:layouts")).text
    form = client.get(address).context["form"]
    client.post(address, {field.name: field.value() or "" for field in form})
    after = layouts.named("back office")
    assert (after.rules, after.filters, after.options) == (
        before.rules,
        before.filters,
        before.options,
    )


def test_a_file_loads_as_it_was_shown_whatever_becomes_of_its_layout(operator):
    layouts.save(actor=operator, data=DEFINITION, now=NOW)
    shown, checked_again = preview(FILE), preview(FILE)
    swapped = COLUMNS | {"right": {"from": "PC", "values": {"0": "C", "1": "P"}}}
    layouts.save(
        actor=operator, data=DEFINITION | {"columns": swapped}, replacing="Back office", now=NOW
    )
    verbs.check_again(actor=operator, job=checked_again, now=NOW)
    assert worked(checked_again).lines.get(is_imbalance=False, file_long=35).right == "C"
    layouts.remove(actor=operator, name="Back office", now=NOW)
    verbs.confirm(actor=operator, job=shown, now=NOW)
    assert (worked(shown).status, held()) == ("loaded", set(ROWS))


def test_a_name_is_taken_once_and_a_shipped_layout_stays(operator):
    layouts.save(actor=operator, data=DEFINITION, now=NOW)
    for name in ("BACK OFFICE", "nse-udiff"):
        with pytest.raises(Refused, match="Another layout has this name"):
            layouts.save(actor=operator, data=DEFINITION | {"name": name}, now=NOW)
    with pytest.raises(Refused, match="comes with Exdate"):
        layouts.remove(actor=operator, name="nse-udiff", now=NOW)


def test_the_command_takes_a_layout_by_name(operator, tmp_path):
    layouts.save(actor=operator, data=DEFINITION, now=NOW)
    path, out = tmp_path / "file.csv", StringIO()
    path.write_text(FILE.replace("\n", ",x\n"))
    with pytest.raises(CommandError, match="There are: Back office"):
        call_command("import_positions", path, as_of=str(DAY), layout="Other")
    assert not Import.objects.filter(kind="positions").exists()
    call_command(
        "import_positions",
        path,
        "--parse-only",
        layout="back office",
        stdout=out,
        stderr=StringIO(),
    )
    assert out.getvalue().splitlines()[1:] == ROWS
    call_command(
        "import_positions", path, as_of=str(DAY), layout="Back office", stdout=out, stderr=out
    )
    assert held() == set(ROWS)


def test_a_price_in_pounds_reaches_a_class_in_pence_as_pence():
    load("class,product,underlying,currency,multiplier\nPEF,future,PEN,GBX,1000", kind="classes")
    load("class,expiry,price\nPEF,2027-03-19,£2.39", kind="prices")
    assert Series.objects.get().price == Decimal(239)
    refused = load("class,expiry,price\nFXY,2027-03-19,£2.39\nNO,2027-03-19,£1", kind="prices")
    assert ["quoted in CAD" in causes(refused)[2], "not in the book" in causes(refused)[3]] == [
        True
    ] * 2


def test_fixml_loads_and_reconciles_under_its_own_day():
    one, by_month = (text.replace("2027-01-14", str(DAY)) for text in (ONE, BY_MONTH))
    assert load(ONE).code == "wrong_day"
    assert "no such series" in causes(load(by_month))[1]
    assert load(one).status == "loaded"
    assert held() == {"M1,C/ZZ,HOU,2027-01-15,2.50,C,20,10"}
    other = by_month.replace('Long="20"', 'Long="21"').replace('Mult="100"', 'Mult="10"')
    summary = load(other, kind="reconciliation").summary
    assert (summary["changed"], summary["differences"]) == (1, 1)
    assert summary["warnings"] == ["The reports give HOU a multiplier of 10; the book has 100."]


def test_staff_say_which_column_is_which_in_a_file_with_no_headings(client, operator):
    _title, header, *lines = FILE.splitlines()
    numbers = {heading: str(n) for n, heading in enumerate(header.split(","), 1)}
    job = preview("\n".join(lines))
    address = reverse("imports:columns", args=[job.pk])
    assert 'href="?header=0"' in client.get(f"{address}?header=1").text
    client.post(address, {k: numbers.get(v, v) for k, v in ANSWERS.items()})
    verbs.confirm(actor=operator, job=worked(job), now=NOW)
    assert (worked(job).status, held()) == ("loaded", set(ROWS))


def test_strikes_in_pence_under_a_column_that_says_pounds_load_unasked():
    load("class,underlying,currency,multiplier\nPEN,PEN,GBX,1000", kind="classes")
    load("class,expiry,strike,right,price\nPEN,2027-03-19,240,C,5", kind="prices")
    row = "M1,A,PEN,2027-03-19,260.00,C,1,1"
    job = load(f"member,account,class,expiry,strike,right,long,short,currency\n{row},GBP")
    assert (job.status, held()) == ("loaded", {row})


@pytest.mark.parametrize("shape", ["Cash in pounds\n{}", "{}\nNote: cash in pounds"])
def test_pounds_said_of_a_class_file_are_asked_about_though_only_the_book_has_pence(shape):
    load("class,underlying,currency,multiplier\nPEN,PEN,GBX,100", kind="classes")
    content = shape.format(
        "class,underlying,multiplier,deliverable\nPEN1,PEN,100,100 PEN + 4.50 cash"
    )
    assert load(content, kind="classes").question["option"] == "unit"
    load(content, kind="classes", options=Options(unit="major"))
    assert named("PEN1").deliverable["cash"] == "450.00"
