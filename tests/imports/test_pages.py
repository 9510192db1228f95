import pytest
from django.urls import reverse

from adjustments.imports import verbs
from adjustments.imports.models import Import
from tests.imports.books import CLASSES, DAY, ROWS, held, load, person, preview, sent, worked


@pytest.fixture
def operator(client, listed):
    client.force_login(person("operator"))
    return client


def act(client, name, job, **data):
    return client.post(reverse(f"imports:{name}", args=[job.pk]), data, follow=True)


def test_an_operator_uploads_answers_reviews_and_loads(operator):
    file = sent([ROWS[0].replace("2027-01-15", "03/04/2027")])["file"]
    operator.post(reverse("imports:new"), {"file": file, "as_of": DAY})
    job = Import.objects.latest("pk")
    polled = reverse("imports:progress", args=[job.pk])
    assert "Waiting to be read" in operator.get(job.get_absolute_url()).text
    assert "HX-Refresh" not in operator.get(polled)
    worked(job)
    assert operator.get(polled)["HX-Refresh"] == "true"
    assert "Day, month, year: 2027-04-03" in operator.get(job.get_absolute_url()).text
    assert "Choose one of the answers" in act(operator, "answer", job, choice="ymd").text
    act(operator, "answer", job, choice="dmy")
    job = worked(job)
    assert "longs do not match shorts: 1" in operator.get(job.get_absolute_url()).text
    assert "preview has changed" in act(operator, "confirm", job, step="x").text
    act(operator, "confirm", job, step=job.step)
    worked(job)
    assert held() == {ROWS[0].replace("01-15", "04-03")}
    assert "Loaded" in operator.get(reverse("imports:list")).text


def test_a_future_date_is_refused_at_its_field(operator):
    page = operator.post(
        reverse("imports:new"), {"file": sent(ROWS)["file"], "as_of": "9999-01-01"}
    )
    assert "in the future" in page.context["form"].errors["as_of"][0]


def test_bad_rows_are_shown_as_text_and_can_be_downloaded(operator):
    address = load(["<b>,A,HOU,2027-01-15,5,C,1,0"]).get_absolute_url()
    assert "“&lt;b&gt;” is not in the book" in operator.get(address).text
    assert "2,The member “<b>”" in operator.get(address, {"export": "csv"}).text


def test_breaks_can_be_exported_and_hold_no_formula(operator):
    job = load(["M1,=A1,HOU,2027-01-15,5,C,1,0"], kind="reconciliation")
    export = operator.get(job.get_absolute_url(), {"export": "csv"}).text
    assert export.splitlines()[1] == "HOU,2027-01-15,5.00,C,M1,'=A1,0,1,0,0"


@pytest.mark.parametrize(
    ("kind", "content", "tab", "shown"),
    [
        ("positions", ROWS, "differences", "007"),
        ("positions", ROWS[:1], "imbalances", "2.50"),
        ("prices", "class,expiry,price\nFXY,2027-03-19,31.125", "differences", "31.125"),
        ("classes", f"{CLASSES}\nNEW,option,NEW,CAD,100", "classes", "100 NEW"),
    ],
    ids=lambda value: "",
)
def test_each_kind_of_file_has_its_form_and_its_preview(operator, kind, content, tab, shown):
    template = reverse("imports:template", args=[kind, "xlsx"])
    assert template in operator.get(reverse("imports:new"), {"kind": kind}).text
    assert operator.get(template).content.startswith(b"PK")
    assert shown in operator.get(preview(content, kind=kind).get_absolute_url(), {"show": tab}).text


def test_an_auditor_looks_but_does_not_load(client, listed):
    job = worked(verbs.upload(**sent(ROWS)))
    client.force_login(person("auditor"))
    page = client.get(job.get_absolute_url())
    assert (page.status_code, "Load into the book" in page.text) == (200, False)
    assert act(client, "confirm", job, step=job.step).status_code == 403
