from datetime import date

import pytest

from adjustments.formats.tables import clean_rows, saved_layouts
from adjustments.formats.tables.options import Options
from adjustments.formats.tables.positions import PositionReader
from adjustments.formats.tables.prices import PriceReader
from adjustments.formats.tables.problems import BadRows, Question
from common.refusals import Refused
from tests.formats.tables.files import HEADER, Book, prices_of, rows_of, saved, workbook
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


@pytest.mark.parametrize(
    "words",
    ["Settlement prices £", "All prices GBP", "Unit: £", "Prices in £ (converted from USD)"],
)
def test_a_title_need_not_say_in(tmp_path, words):
    path = priced(tmp_path, "2.39", above=f"{words}\n")
    with pytest.raises(Question, match="speaks of GBP"):
        prices_of(path, "GBX")


@pytest.mark.parametrize(
    "words",
    ["Euro Stoxx settlement prices", "Prices for NOK", "Prices at 16:00 (CT)", "In CAD or USD"],
)
def test_a_name_in_a_title_is_no_unit(tmp_path, words):
    assert prices_of(priced(tmp_path, "2.39", above=f"{words}\n"), "CAD") == [f"{SERIES}2.39"]


@pytest.mark.parametrize(
    "stated",
    [
        {"heading": "Price (Stg)"},
        {"above": ",,,,£\n"},
        {"heading": "price,strike currency,price ccy", "cell": "2.39,GBX,GBP"},
    ],
    ids=str,
)
def test_further_ways_to_say_pounds(tmp_path, stated):
    path = priced(tmp_path, **{"cell": "2.39"} | stated)
    assert prices_of(path, "GBX", unit="major") == [f"{SERIES}239.00"]


@pytest.mark.parametrize("heading", ["Price (¥)", "Price (TRY)", "Price (US cents)"])
def test_a_rarer_currency_is_refused_too(tmp_path, heading):
    with pytest.raises(BadRows) as refusal:
        prices_of(priced(tmp_path, "239", heading), "CAD")
    assert "but the class is quoted in CAD" in refusal.value.problems[0].cause


@pytest.mark.parametrize("where", ["above", "below"])
@pytest.mark.parametrize(
    "words", ["Prices x 100", "Price scale: 100", "(in thousands)", "Prices in $ per contract"]
)
def test_a_multiple_in_a_title_or_a_footnote_needs_a_scale(tmp_path, where, words):
    with pytest.raises(Refused, match="can give the column a scale"):
        prices_of(priced(tmp_path, "239", **{where: f"{words}\n"}), "CAD")


def read_with(book, reader_class, path, **options):
    reader = reader_class(path, Options(**options))
    reader.book = book
    understand = clean_rows.prices if reader_class is PriceReader else clean_rows.positions
    return [",".join(row) for row in understand(reader)][1:], reader.warnings()


@pytest.mark.parametrize(
    ("title", "strike", "strikes"),
    [
        ("Strikes in pence; prices in pounds", "240", ()),
        ("Prices in pounds", "240", ("200", "220")),
        ("Prices in pounds", "2.40", ("200", "220")),
    ],
)
def test_strikes_need_not_be_in_the_unit_of_the_prices(tmp_path, title, strike, strikes):
    path = saved(tmp_path, f"{title}\nclass,expiry,strike,right,price\nP,2027-03-19,{strike},C,0.1")
    rows, _warnings = read_with(Book("GBX", strikes=strikes), PriceReader, path, unit="major")
    assert rows == ["P,2027-03-19,240.00,C,10.00"]


def test_a_column_of_currencies_stops_no_position_file_unless_it_is_of_the_strikes(tmp_path):
    row, book = "M1,A,P,2027-01-15,240.00,C,1,0", Book("GBX", strikes=("200", "220"))

    def read(heading, unit):
        return read_with(book, PositionReader, saved(tmp_path, f"{HEADER},{heading}\n{row},{unit}"))

    assert read("currency", "GBP") == ([row], [])
    assert read("currency", "USD") == ([row], ["The file gives P in USD; the book has GBX."])
    with pytest.raises(BadRows):
        read("strike currency", "USD")


def test_a_column_that_counts_decimals_makes_bare_digits_a_question(tmp_path):
    path = saved(tmp_path, f"{HEADER},Strike decimals\nM1,A,HOU,2027-01-15,2500,C,1,0,3")
    with pytest.raises(Question, match="implied decimals"):
        rows_of(path)
    assert rows_of(path, strike_decimals="3") == ["M1,A,HOU,2027-01-15,2.50,C,1,0"]


def test_an_expiry_shown_with_no_year_must_be_one_that_the_class_has(tmp_path):
    row = ["M1", "A", "HOU", (46402, "d-mmm"), 2.5, "C", 1, 0]
    path = workbook(tmp_path, {"Positions": [HEADER.split(","), row]})
    with pytest.raises(BadRows) as refusal:
        read_with(Book(days=[date(2028, 1, 15)]), PositionReader, path)
    assert "no year, and is stored as 2027-01-15" in refusal.value.problems[0].cause
    rows, _warnings = read_with(Book(days=[date(2027, 1, 15)]), PositionReader, path)
    assert rows == ["M1,A,HOU,2027-01-15,2.50,C,1,0"]


@pytest.mark.parametrize(
    ("currency", "cash", "amount"), [("AUD", "4.50 AUD", "4.5"), ("GBX", "4.50 pounds", "450")]
)
def test_a_currency_in_a_deliverable_is_not_a_share(tmp_path, currency, cash, amount):
    content = f"class,underlying,currency,multiplier,deliverable\nP1,P,{currency},9,9 P + {cash}"
    assert classes_of(tmp_path, content)[0]["deliverable"] == f"9 P + {amount} cash"


@pytest.mark.parametrize(
    "stated",
    [
        *({"heading": f"price,{h}", "cell": "2.39,USD"} for h in ["Px Ccy", "Ccy Code", "UoM"]),
        *({"heading": "price,currency", "cell": f"2.39,{c}"} for c in ["US Dollar", "p", 978]),
        {"heading": "price,currency", "cell": "$2.39,USD"},
        {"heading": "Price (cents),currency", "cell": "239,USD"},
        {"heading": "price,currency", "cell": "239,USD", "above": "Prices in cents\n"},
        {"cell": "$2.39", "above": "Prices in USD\n"},
        {"cell": "2.39", "above": "Daily settlement report EUR\n"},
        {"cell": "2.39", "above": "Prices expressed as euros per share\n"},
    ],
    ids=str,
)
def test_another_currency_is_not_lost_behind_a_sign_or_a_spelling(tmp_path, stated):
    with pytest.raises(BadRows) as refusal:
        prices_of(priced(tmp_path, **stated), "CAD")
    assert "but the class is quoted in CAD" in refusal.value.problems[0].cause


def test_dollars_and_cents_of_the_currency_of_the_class_load(tmp_path):
    for heading, cell in [("price", "$2.39"), ("Price (cents)", "239")]:
        path = priced(tmp_path, f"{cell},CAD", f"{heading},currency", above="Currency: CAD\n")
        assert prices_of(path, "CAD") == [f"{SERIES}2.39"]


@pytest.mark.parametrize(("words", "currency"), [("cents", "CAD"), ("pence", "GBP")])
def test_a_column_of_currencies_does_not_undo_hundredths_in_a_title(tmp_path, words, currency):
    path = priced(tmp_path, f"239,{currency}", "price,currency", above=f"Prices in {words}\n")
    with pytest.raises(Question, match="speaks of"):
        prices_of(path, currency)
    assert prices_of(path, currency, unit="minor") == [f"{SERIES}2.39"]


def test_a_column_of_hundredths_rivals_one_of_currencies(tmp_path):
    heading = "price,currency,unit"
    assert prices_of(priced(tmp_path, "2.39,CAD,LOT", heading)) == [f"{SERIES}2.39"]
    path = priced(tmp_path, "239,CAD,cents", heading)
    with pytest.raises(Question, match="“currency”, “unit”"):
        prices_of(path)
    assert prices_of(path, columns="currency=7", unit="minor") == [f"{SERIES}2.39"]


def test_a_repeated_header_cannot_change_the_unit(tmp_path):
    def under(heading):
        second = f"class,expiry,strike,right,{heading}\nPEF,2027-06-18,,,2.39\n"
        return prices_of(priced(tmp_path, "239", "Price (p)", below=second), "GBX")

    assert under("Price (p)") == under("Prix") == [f"{SERIES}239.00", "PEF,2027-06-18,,,2.39"]
    for heading in ["Price (£)", "Price EUR", "Price (per contract)"]:
        with pytest.raises(BadRows) as refusal:
            under(heading)
        assert str(refusal.value.problems[0]).startswith("Row 3: It repeats the header")


@pytest.mark.parametrize("rival", ["Final price", "Margin price", "Valuation price"])
def test_a_close_does_not_beat_what_may_be_the_settlement_price(tmp_path, rival):
    path = priced(tmp_path, "1.10,2.20", f"Close,{rival}")
    with pytest.raises(Question, match="Several headings"):
        prices_of(path)
    assert prices_of(path, columns="price=6") == [f"{SERIES}2.20"]


def test_a_layout_that_leaves_out_the_currency_does_not_lose_it(tmp_path):
    path = saved(tmp_path, "Sym,Mat,Val,Ccy\nPEF,2027-03-19,2.39,GBP")

    def read(price, **options):
        columns = {"class": "Sym", "expiry": "Mat", "price": price}
        layout = {"name": "x", "kind": "prices", "headings": ["Sym", "Mat", "Val", "Ccy"]}
        layouts = [saved_layouts.from_json(layout | {"columns": columns})]
        return prices_of(path, "GBX", layouts, **options)

    with pytest.raises(Question, match="speaks of GBP"):
        read("Val")
    assert read("Val", unit="major") == [f"{SERIES}239.00"]
    assert read({"from": "Val", "scale": "1"}) == [f"{SERIES}2.39"]
