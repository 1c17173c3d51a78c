from decimal import Decimal

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from tasks.inputs.schema.terms import Kind
from tasks.inputs.spellings.number_text import read_number

seeded = settings(derandomize=True, max_examples=200, deadline=None, database=None)


@pytest.mark.parametrize(
    ("text", "mark", "kind", "value"),
    [
        ("1.495,18", ",", Kind.MONEY, "1495.18"),
        ("€ 13,75", ",", Kind.MONEY, "13.75"),
        ("13,75 EUR", ",", Kind.MONEY, "13.75"),
        ("$1,495.18", ".", Kind.MONEY, "1495.18"),
        ("CHF 1'495.-", ".", Kind.MONEY, "1495"),
        ("1\N{NARROW NO-BREAK SPACE}495", ",", Kind.JARS, "1495"),
        ("12,34,567", ".", Kind.JARS, "1234567"),
        ("(5)", ".", Kind.JARS, "-5"),
        ("5-", ",", Kind.JARS, "-5"),
        ("\N{MINUS SIGN}5", ".", Kind.JARS, "-5"),
        ("1.5E+03", ".", Kind.JARS, "1500"),
        ("120 pcs", ".", Kind.JARS, "120"),
        ("37:30", ".", Kind.HOURS, "37.5"),
        ("115%", ".", Kind.NUMBER, "1.15"),
    ],
)
def test_reads(text, mark, kind, value):
    assert read_number(text, mark, kind) == Decimal(value)


@pytest.mark.parametrize(
    "text",
    ["12 kg", "1,49,5", "1.2.3", "12,5", "inf", "nan", "5%", "€5", "--5", ".", "1 2", "0x1F"],
)
def test_is_no_number_of_jars(text):
    assert read_number(text, ".", Kind.JARS) is None


@seeded
@given(
    st.decimals(-(10**9), 10**9, places=3),
    st.sampled_from([".,", ",.", ". ", ", ", ".'", ".", ","]),
    st.sampled_from(["{}", "€{}", "{} €", "USD {}"]),
)
def test_any_locale_gives_the_value_back(value, marks, dress):
    text = f"{value:,f}".translate(str.maketrans({".": marks[0], ",": marks[1:]}))
    assert read_number(dress.format(text), marks[0], Kind.MONEY) == value


@seeded
@given(st.text("0123456789.,' -()", max_size=9), st.sampled_from(".,"))
def test_no_digit_is_lost_or_invented(text, mark):
    if (value := read_number(text, mark)) is not None:
        written, read = ("".join(filter(str.isdigit, each)) for each in (text, f"{value:f}"))
        assert read.strip("0") == written.strip("0")


@seeded
@given(st.text(max_size=12), st.sampled_from([Kind.JARS, Kind.HOURS, Kind.MONEY, Kind.NUMBER]))
def test_any_text_is_a_finite_number_or_none(text, kind):
    value = read_number(text, ",", kind)
    assert value is None or value.is_finite()
