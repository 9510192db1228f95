import io
from datetime import timedelta
from decimal import Decimal

import pytest

from adjustments.book.models import ContractClass, Security, Series
from adjustments.imports import blanks
from members.models import Member
from tests.imports.books import CLASSES, DAY, NOW, ROWS, causes, held, load, named, preview

pytestmark = pytest.mark.usefixtures("listed")
EVE = DAY - timedelta(days=1)
BASKET = (
    "Classe;Sous-jacent;Nom;ISIN;Devise;Multiplicateur;Livrable;Limite de position\n"
    "TZQ;TZH;Example Holdings;;CAD;12,5;12 actions de TZH + 1 034,49 $ + 0,5 XTR en attente"
    " + 0,001 2X à la levée;25 000\n"
    "XTR;XTR;Example Trust;US0378331005;USD;100;;\n"
)
PRICES = "symbol;class;expiry;settlement price\nHOU270115C00002500;;;0,35\n;FXY;2027-03-19;31,125"


def test_a_class_file_lists_securities_and_baskets():
    assert preview(BASKET, kind="classes").summary["new_securities"] == ["TZH", "XTR", "2X"]
    assert not Security.objects.filter(symbol="TZH").exists()
    job = load(BASKET, kind="classes")
    basket = named("TZQ")
    assert basket.deliverable == {
        "shares": {"TZH": "12"},
        "cash": "1034.49",
        "in_lieu": {"XTR": "0.5"},
        "cash_settled": {"2X": "0.001"},
    }
    assert (basket.multiplier, basket.position_limit) == (Decimal("12.5"), 25_000)
    assert (basket.holdings.count(), basket.last_import) == (3, job.pk)
    assert Security.objects.get(isin="US0378331005").currency == "USD"
    assert load(BASKET, kind="classes").status == "unchanged"


def test_a_class_file_amends_a_limit_but_never_terms():
    header = "class,underlying,multiplier,deliverable,position_limit,isin,currency,venue\n"
    job = load(header + "HOU,HOU,100,,500,,,", kind="classes")
    assert job.summary["classes"][0]["detail"] == "position_limit — → 500"
    rows = [
        "HOU,HOU,50,,600,,,",
        "XYZ,XYZ,100,99 XYZ,,,,",
        "A,A,100,,,US0378331006,CAD,",
        "B,B,100,,,,,",
        "C,HOU,100,,,,,NOWHERE",
        "D,HOU,100,100,,,,",
        "E,HOU,100,1 HOU + 5 USD,,,,",
        "GOOD,HOU,100,,,,,ex",
        "GOOD,HOU,100,,,,,",
    ]
    refused = causes(load(header + "\n".join(rows), kind="classes"))
    expected = {2: "(multiplier)", 3: "(deliverable)", 4: "check digit", 5: "needs its currency"}
    expected |= {6: "NOWHERE", 7: "not a part", 8: "class's currency", 10: "as row 9"}
    assert refused.keys() == expected.keys()
    for row, words in expected.items():
        assert words in refused[row]
    assert (named("HOU").position_limit, ContractClass.objects.count()) == (500, 3)


def test_a_file_from_across_a_change_of_symbol_is_told_so(nights):
    nights.sign("HOU", {"kind": "rename", "into": "HOV"}, effective_date=DAY)
    load(ROWS, as_of=EVE)
    nights.desk.now = NOW
    nights.run()
    assert "would list it again" in causes(load(CLASSES, kind="classes", as_of=EVE))[2]
    load([row.replace("HOU", "HOV") for row in ROWS])
    months_on = {"as_of": DAY + timedelta(days=60), "now": NOW + timedelta(days=60)}
    assert "HOU became HOV on 10 June 2026" in causes(load(ROWS[:1], **months_on))[2]


def test_prices_are_set_and_dated():
    load([*ROWS, "M1,007,HOU,2027-01-15,9,C,1,1"])
    load(PRICES.replace("0,35", "0,40"), kind="prices", as_of=EVE)
    [line] = preview(PRICES, kind="prices").lines.all()
    assert (line.book_price, line.file_price) == (Decimal("0.40"), Decimal("0.35"))
    job = load(PRICES, kind="prices")
    priced = Series.objects.exclude(price=None).values_list("price", "price_date")
    assert sorted(priced) == [(Decimal("0.35"), DAY), (Decimal("31.125"), DAY)]
    assert (named("FXY").prices_as_of, named("FXY").last_import) == (DAY, job.pk)
    assert "no price for the day: 1" in job.summary["warnings"][0]
    assert load(PRICES, kind="prices").status == "unchanged"
    assert load(PRICES, kind="prices", as_of=EVE).code == "stale_file"


def test_bad_prices_are_listed():
    rows = ["2027-03-19,1", "2027-03-19,2", "2027-06-18,", "2027-09-17,-1", "2027-12-17,1e-20"]
    job = load("class,expiry,price\n" + "\n".join(f"FXY,{row}" for row in rows), kind="prices")
    assert sorted(causes(job)) == [3, 4, 5, 6]
    assert not Series.objects.exists()


@pytest.mark.parametrize("extension", ["csv", "xlsx"])
def test_the_templates_load_as_they_are(extension):
    Member.objects.create(code="M001", name="Example Securities")
    for kind in blanks.TEMPLATES:
        content = blanks.download(kind, extension).content
        assert load("", kind=kind, file=io.BytesIO(content)).status == "loaded"
    assert "M001,0001,ABC,2030-01-18,12.50,C,10,0" in held()
