import datetime as dt
from decimal import Decimal
from fractions import Fraction

import pytest
from django import forms
from django.utils import translation
from hypothesis import given, settings
from hypothesis import strategies as st

from common.refusals import Refused
from common.ui import formats
from common.ui.fields import DateField, ExactDecimalField
from common.ui.forms import add_refusal

FIGURES = st.builds(
    lambda digits, places: Decimal(f"{digits}e-{places}"),
    st.integers(-(10**39), 10**39),
    st.integers(0, 30),
)


@pytest.mark.parametrize(
    ("typed", "meant"),
    [
        ("11,50", "11.50"),
        ("1 034,49", "1034.49"),
        ("1\u202f034,490", "1034.490"),
        ("1,034.49", "1034.49"),
        ("1.034,49", "1034.49"),
        ("1,034,000", "1034000"),
        ("0,125", "0.125"),
        ("1.034", "1.034"),
        ("−,5", "-0.5"),
        ("1e5", "100000"),
    ],
)
def test_numbers_are_read_as_people_type_them(typed, meant):
    assert str(ExactDecimalField().clean(typed)) == meant


@pytest.mark.parametrize(
    ("typed", "message"),
    [
        ("1,034", "Write 1034 if the comma marks thousands, or 1.034"),
        ("1e999999999", "exponent of at most 30"),
        ("9" * 41, "at most 40 digits"),
        ("9" * 20 + "e30", "at most 40 digits"),
        ("0", "above zero"),
        *((text, "Enter a number,") for text in ["NaN", "1,03,4", "1 2", "1_0", ".", "١٢", "1\0"]),
    ],
)
def test_a_doubtful_number_is_refused_with_the_reason(typed, message):
    with pytest.raises(forms.ValidationError, match=message):
        ExactDecimalField(positive=True).clean(typed)


@settings(derandomize=True, deadline=None)
@given(FIGURES, st.sampled_from(["en", "fr"]))
def test_no_digit_is_lost_on_a_page_or_in_a_field(figure, language):
    field = ExactDecimalField()
    with translation.override(language):
        shown = formats.number(figure)
        assert field.clean(field.prepare_value(figure)) == figure
    plain = shown.replace(",", "." if language == "fr" else "")
    assert "".join(plain.split()) == f"{figure:f}"


@pytest.mark.parametrize(
    ("write", "values", "english", "french"),
    [
        (formats.money, ("1034.49", "CAD"), "$1,034.49", "1 034,49 $"),
        (formats.money, (Fraction(-9, 2), "USD"), "-US$4.50", "-4,50 $ US"),
        (formats.money, (Decimal("0.14501827"), "EUR"), "€0.14501827", "0,14501827 €"),
        (formats.money, (130, "GBX"), "130p", "130 p"),
        (formats.number, (Fraction(2, 3),), "0.6666666666…", "0,6666666666…"),
        (formats.day, (dt.date(2015, 1, 16),), "16 January 2015", "16 janvier 2015"),
        (formats.day, ("2011-04-01",), "1 April 2011", "1er avril 2011"),
        (
            formats.moment,
            (dt.datetime(2015, 1, 17, 2, 5, tzinfo=dt.UTC), "America/Toronto"),
            "16 January 2015, 21:05 EST",
            "16 janvier 2015, 21 h 05 EST",
        ),
    ],
)
def test_figures_and_dates_are_written_in_each_language(write, values, english, french):
    written = [" ".join(write(*values, language=code).split()) for code in ("en", "fr")]
    assert written == [english, french]


def test_a_float_is_not_written():
    with pytest.raises(TypeError):
        formats.number(0.1)


def test_errors_show_at_their_fields_and_in_a_summary_with_the_input_kept():
    class Terms(forms.Form):
        ratio_new = ExactDecimalField()
        effective = DateField()

    form = Terms({"ratio_new": "11,50", "effective": "03/04/2027"})
    add_refusal(form, Refused("Too <large>.", field="event.ratio.new"))
    add_refusal(form, Refused("Not today.", field="elsewhere"))
    page = str(form)
    assert '<a href="#id_ratio_new">Ratio new: Too &lt;large&gt;.</a>' in page
    assert 'value="11,50"' in page
    assert "year-month-day" in form.errors["effective"][0]
    assert form.non_field_errors() == ["Not today."]
