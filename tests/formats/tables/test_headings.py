import pytest

from adjustments.formats.tables import clean_rows
from adjustments.formats.tables.classes import ClassReader
from adjustments.formats.tables.options import Options
from adjustments.formats.tables.positions import PositionReader
from adjustments.formats.tables.prices import PriceReader
from adjustments.formats.tables.problems import BadRows, Question
from common.refusals import Refused
from tests.formats.tables.files import HEADER, prices_of, rows_of, saved

ROW = "M1,A,HOU,2027-01-15,2.50,C,10,0"


def priced(tmp_path, headings, cells):
    return saved(tmp_path, f"class,expiry,strike,right,{headings}\nHOU,2027-01-15,2.50,C,{cells}")


def classes_of(tmp_path, content):
    names, *rows = clean_rows.records(ClassReader(saved(tmp_path, content)))
    return [dict(zip(names, row, strict=True)) for row in rows]


@pytest.mark.parametrize("order", [1, -1])
@pytest.mark.parametrize(
    ("right", "wrong", "cell"),
    [
        ("Settlement Price", "Price", "0.10"),
        ("SETTLE_PR", "CLOSE", "0.10"),
        ("Price", "Close", "0.10"),
        ("Cours de compensation", "Cours", "0.10"),
        ("Price", "Settlement (previous)", "0.10"),
        ("Price", "Prev settle", "0.10"),
        ("Price", "Settlement", "Physical"),
        ("Price", "Settlement date", "20270118"),
        ("Settle", "Settlement price", "0.350"),
    ],
)
def test_the_heading_that_plainly_means_the_column_is_used(tmp_path, order, right, wrong, cell):
    path = priced(tmp_path, ",".join([right, wrong][::order]), ",".join(["0.35", cell][::order]))
    assert prices_of(path) == ["HOU,2027-01-15,2.50,C,0.35"]
    if cell != "0.350":
        assert f"price ← {right}." in " ".join(PriceReader(path).notes())


@pytest.mark.parametrize(
    "headings", ["Settle,Settlement price", "Close,Official settlement", "Price,Price (final)"]
)
def test_two_headings_that_could_both_be_the_column_are_asked_about(tmp_path, headings):
    path = priced(tmp_path, headings, "0.10,0.35")
    with pytest.raises(Question, match="Which one is meant") as question:
        prices_of(path)
    answers = [prices_of(path, columns=value)[0][-4:] for value, _label in question.value.choices]
    assert (question.value.field, answers) == ("columns", ["0.10", "0.35"])


def test_a_difference_far_below_is_enough_to_ask_and_answers_add_up(tmp_path):
    rows = [f"M1,A{n},HOU,2027-01-15,2.50,C,10,0,10,2027-01-15" for n in range(700)]
    rows.append("M1,B,HOU,2027-01-15,2.50,C,10,0,11,2027-01-16")
    path = saved(tmp_path, "\n".join([f"{HEADER},Long qty,Maturity", *rows]))
    answer = ""
    for _question in range(2):
        with pytest.raises(Question) as question:
            rows_of(path, columns=answer)
        answer = question.value.choices[1][0]
    assert rows_of(path, columns=answer)[-1] == "M1,B,HOU,2027-01-16,2.50,C,11,0"


@pytest.mark.parametrize(
    ("headings", "cells"),
    [("Type,Sens", "Call,Vente"), ("Sens,Type", "Vente,Call"), ("Type,Sens", "Option,Achat")],
)
def test_a_side_is_not_taken_for_a_right(tmp_path, headings, cells):
    content = f"{HEADER.replace('right', headings)}\n{ROW.replace(',C,', f',{cells},')}"
    assert rows_of(saved(tmp_path, content)) == [ROW]


def test_headings_that_plainly_mean_something_else_do_not_stop_a_file(tmp_path):
    extra = "Member name,Firm,Sub-account,Type,Root,Long ($),Strike (old)"
    path = saved(tmp_path, f"{extra},{HEADER}\nAlder,X,9,OPT,HO,350,5,{ROW}")
    assert rows_of(path) == [ROW]


def test_our_own_headings_alone_need_no_note(tmp_path):
    assert PositionReader(saved(tmp_path, f"{HEADER}\n{ROW}")).notes() == []


def test_a_class_takes_the_isin_of_its_underlying_and_not_its_own(tmp_path):
    content = (
        "Class,Underlying,Contract size,ISIN,Underlying ISIN\nZEF,ZEF,100,DE000A164GJ2,DE0006062144"
    )
    assert classes_of(tmp_path, content)[0]["isin"] == "DE0006062144"


def test_a_tick_is_the_price_step_of_a_future_but_not_the_strike_step_of_an_option(tmp_path):
    content = "class,underlying,multiplier,product,Tick size\nA,A,100,,0.05\nB,A,100,future,0.05"
    assert [row["price_increment"] for row in classes_of(tmp_path, content)] == ["", "0.05"]


def test_rows_that_only_an_unused_column_tells_apart_name_that_column(tmp_path):
    path = saved(tmp_path, f"{HEADER},Sub-account\n{ROW},AAA\n{ROW},BBB")
    with pytest.raises(BadRows, match=r"not recognised: Sub-account\. A saved layout") as refusal:
        rows_of(path)
    assert "Sub-account" in refusal.value.problems[0].cause


@pytest.mark.parametrize("first", ["SYMBOL", "TCKR"])
def test_unknown_headings_are_named_and_not_blamed_on_the_symbol(tmp_path, first):
    content = f"{first},EXPIRY_DT,STRIKE_PR,OPTION_TYP,SETTLE_PR\nEXA,19-Mar-2027,40,CE,1.25"
    with pytest.raises(Refused, match=r"recognised: .*EXPIRY_DT, STRIKE_PR, OPTION_TYP.* layout"):
        prices_of(saved(tmp_path, content))


def test_columns_are_chosen_by_number():
    with pytest.raises(Refused, match="by number"):
        Options(columns="price=Settle")
