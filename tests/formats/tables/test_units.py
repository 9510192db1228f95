import pytest

from adjustments.formats.tables.problems import BadRows, Question
from common.refusals import Refused
from tests.formats.tables.files import HEADER, prices_of, rows_of, saved, workbook
from tests.formats.tables.test_headings import classes_of

SERIES = "PEF,2027-03-19,,,"


def priced(tmp_path, cell, heading="price", above="", below="", under=""):
    content = f"{above}class,expiry,strike,right,{heading}\n{under}{SERIES}{cell}\n{below}"
    return saved(tmp_path, content)


@pytest.mark.parametrize(
    "stated",
    [
        *({"cell": cell} for cell in ["£2.39", "2.39 GBP", "GBP2.39", "239p", "GBp 239", "239"]),
        *({"cell": "2.39", "heading": h} for h in ["Price (£)", "Price GBP", "Price in pounds"]),
        *({"cell": "239", "heading": h} for h in ["Price (GBp)", "Price (p)", "price_pence"]),
        {"cell": "239p", "heading": "Price (£)"},
        {"cell": "2.39", "under": ",,,,(£)\n"},
        {"cell": "2.39", "under": ",,,,GBP\n"},
        {"cell": "239,GBp", "heading": "price,currency"},
        {"cell": "239,LOT", "heading": "price,unit"},
        {"cell": "239", "above": "All prices in pence\n"},
    ],
    ids=str,
)
def test_a_unit_stated_with_an_amount_is_converted_to_that_of_the_class(tmp_path, stated):
    assert prices_of(priced(tmp_path, **stated), "GBX") == [f"{SERIES}239.00"]


@pytest.mark.parametrize(
    ("currency", "stated"),
    [("GBP", {"cell": "239p"}), ("CAD", {"cell": "239", "heading": "Price (cents)"})],
)
def test_hundredths_become_whole_units(tmp_path, currency, stated):
    assert prices_of(priced(tmp_path, **stated), currency) == [f"{SERIES}2.39"]


@pytest.mark.parametrize(
    ("value", "code"),
    [(2.39, '"£"0.00'), (2.39, "[$£-809]#,##0.00"), (239, '0.00"p"'), (239, "[$-809]0.00")],
)
def test_the_currency_that_a_cell_is_shown_in_is_honoured(tmp_path, value, code):
    rows = [["class", "expiry", "price"], ["PEF", "2027-03-19", (value, code)]]
    assert prices_of(workbook(tmp_path, {"Prices": rows}), "GBX") == [f"{SERIES}239.00"]


LOOSELY = [
    {"cell": "2.39,GBP", "heading": "price,currency"},
    {"cell": "2.39", "above": "Settlement prices in GBP\n"},
    {"cell": "2.39", "below": "Note: all amounts are in GBP\n"},
]


@pytest.mark.parametrize("stated", LOOSELY, ids=str)
def test_pounds_said_of_a_row_or_a_file_on_a_class_in_pence_are_asked_about(tmp_path, stated):
    path = priced(tmp_path, **stated)
    with pytest.raises(Question, match="speaks of GBP, but the class is quoted in GBX"):
        prices_of(path, "GBX")
    assert prices_of(path, "GBX", unit="major") == [f"{SERIES}239.00"]
    assert prices_of(path, "GBX", unit="minor") == prices_of(path, "GBP") == [f"{SERIES}2.39"]


@pytest.mark.parametrize(
    "stated",
    [*LOOSELY, {"cell": "€2.39"}, {"cell": "US$2.39"}, {"cell": "2.39", "heading": "Price (USD)"}],
    ids=str,
)
def test_another_currency_is_refused(tmp_path, stated):
    with pytest.raises(Refused) as refusal:
        prices_of(priced(tmp_path, **stated), "CAD")
    said = [refusal.value.message, *map(str, getattr(refusal.value, "problems", []))]
    assert "but the class is quoted in CAD" in " ".join(said)


def test_a_strike_in_pounds_is_the_series_in_pence(tmp_path):
    content = "class,expiry,strike,right,price\nPEN,2027-03-19,£1.30,C,5\nPEN,2027-03-19,130,C,5"
    with pytest.raises(BadRows) as refusal:
        prices_of(saved(tmp_path, content), "GBX")
    assert "same contract as row 2" in refusal.value.problems[0].cause


@pytest.mark.parametrize(
    ("ours", "theirs"),
    [("long", "Long (000s)"), ("long", "Long (shares)"), ("strike", "Strike (x1000)")],
)
def test_a_column_counted_in_something_else_is_refused(tmp_path, ours, theirs):
    content = f"{HEADER.replace(ours, theirs)}\nM1,A,HOU,2027-01-15,5,C,1,0"
    with pytest.raises(Refused, match="can give the column a scale"):
        rows_of(saved(tmp_path, content))


def test_money_is_no_number_of_contracts(tmp_path):
    with pytest.raises(BadRows) as refusal:
        rows_of(saved(tmp_path, f"{HEADER}\nM1,A,HOU,2027-01-15,5,C,$350,0"))
    assert "amount of money" in refusal.value.problems[0].cause


def test_leading_zeros_with_no_decimal_mark_are_asked_about(tmp_path):
    rows = ["M1,A,HOU,2027-01-15,00002500,C,0010,0", "M1,A,HOU,2027-01-15,10002500,C,1,0"]
    path = saved(tmp_path, "\n".join([HEADER, *rows]))
    with pytest.raises(Question, match="How many digits are decimals") as question:
        rows_of(path)
    assert (question.value.field, question.value.choices[3]) == ("strike_decimals", ("3", "2.500"))
    assert [row.split(",")[4] for row in rows_of(path, strike_decimals="3")] == ["2.50", "10002.50"]


@pytest.mark.parametrize("cash", ["£450 cash", "GBP 450", "45000p", "45000 GBp cash", "45000 cash"])
def test_cash_in_a_deliverable_is_put_in_the_currency_of_its_class(tmp_path, cash):
    content = f"class,underlying,currency,multiplier,deliverable\nP1,P,GBX,1000,1000 P + {cash}"
    assert classes_of(tmp_path, content)[0]["deliverable"] == "1000 P + 45000 cash"


def test_cash_in_a_deliverable_in_another_currency_is_refused(tmp_path):
    with pytest.raises(BadRows):
        classes_of(tmp_path, "class,underlying,currency,multiplier,deliverable\nP1,P,CAD,9,€4")
