import json
import os
from io import StringIO

import pytest
from django.core.management import CommandError, call_command
from hypothesis import given, settings
from hypothesis import strategies as st

from adjustments.formats.iso import files
from tests.formats.iso.messages import read, read_all, split
from tests.formats.iso.test_terms import COMPLETE, INCOMPLETE

TWO, THREE = split("2,/1,"), split("3,/1,")
ACKNOWLEDGEMENT = "{1:F21CLEACATTAXXX0000000000}{4:{177:2611170601}{451:0}}"


def bare(text):
    return text.partition("{4:\n")[2].removesuffix("-}")


@pytest.mark.parametrize(
    "content",
    [
        TWO + THREE,
        f"{TWO}{{5:{{CHK:0}}}}${THREE}$",
        f"{TWO}\n$\n{THREE}\n".replace("\n", "\r\n"),
        f"\x01{TWO}\x03    \x01{THREE}\x03",
        f"Report of 17 November\n\n{ACKNOWLEDGEMENT}{TWO}\n\n{ACKNOWLEDGEMENT}{THREE}",
        bare(TWO) + bare(THREE),
        f"{bare(TWO)}-\n$\n{bare(THREE)}-",
        f"{{4:\n{bare(TWO)}-}}{{4:\n{bare(THREE)}-}}",
        TWO.encode("utf-8-sig") + THREE.encode("utf-8-sig"),
        *((TWO + THREE).encode(name) for name in ("utf-16", "utf-16-le", "utf-16-be")),
        (TWO + THREE).replace("EXAMPLE", "SOCIÉTÉ").encode("cp1252"),
    ],
    ids=range(13),
)
def test_files_as_networks_and_people_save_them_give_the_same_terms(content):
    assert [result["event"]["new"] for result in read_all(content)] == ["2", "3"]


def test_one_byte_of_another_code_page_spoils_no_other_letter():
    content = split(security="SOCIÉTÉ NO?L").encode().replace(b"?", "Ë".encode("cp1252"))
    assert read(content)["security"]["name"] == "SOCIÉTÉ NOËL"


def test_a_security_may_span_lines_and_have_no_isin():
    result = read(split(security="/US/000000001\nEXAMPLE MINING\nCLASS A"))
    assert result["isin"] is None
    assert result["security"] == {"cusip": "000000001", "name": "EXAMPLE MINING CLASS A"}


@pytest.mark.parametrize(
    ("old", "new", "expected"),
    [
        ("2,/1,", "2.0/1.0", "Line 23, field 92D::NEWO, “:NEWO//2.0/1.0”: expected the form"),
        ("2,/1,", "2,/0,", "Line 23, field 92D::NEWO, “:NEWO//2,/0,”: neither side"),
        ("2,/1,", "9" * 5000 + ",/1,", "Line 23, field 92D::NEWO"),
        ("20270115", "20270230", "Line 14, field 98A::XDTE, “:XDTE//20270230”: there is no such"),
        (":92D::NEWO", ":92D:NEWO", "Line 23, field 92D, "),
        (":92D::NEWO", "92D::NEWO", "Line 23, “92D::NEWO//2,/1,”"),
        (":92D:", ":92Z:", "Line 23, field 92Z::NEWO"),
        (":16S:SECMOVE\n", "", "Line 20, field 16R, “SECMOVE”: no 16S"),
        (":22F::CAEV//SPLF\n", "", "Line 2: 22F::CAEV is missing from GENL."),
        ("NEWM", "NEW", "Line 5, field 23G"),
        ("CA0000000012\nEX", "CA12\nEX", "Line 10, field 35B"),
        ("\n-}", "", "Line 25: the message is cut short"),
        (":16R:CAOPTN", "-}\n:16R:CAOPTN", "Line 17, field 16R"),
        ("O564", "O566", "Line 1: this is an MT566, not an MT564."),
        ("EXAMPLE", "\0", "Line 11: a NUL byte"),
    ],
    ids=range(15),
)
def test_a_broken_message_is_refused_by_line_and_field(old, new, expected):
    assert read(TWO.replace(old, new)).startswith(expected)


def test_limits_on_a_file_are_named(monkeypatch):
    assert read(b" " * (files.MAX_BYTES + 1)) == "The file is larger than 10 MB."
    assert "holds no MT564" in read(b"")
    assert "more than 5000 fields" in read(split(details=":17B::CERT//Y\n" * 5000))
    monkeypatch.setattr(files, "MAX_MESSAGES", 2)
    assert read(TWO * 3) == "The file holds more than 2 messages."


def test_the_command_prints_the_good_messages_beside_the_broken_one(tmp_path):
    path, out = tmp_path / "batch.fin", StringIO()
    path.write_text(f"{TWO}\n{split('x')}")
    with pytest.raises(CommandError, match="Line 49, field 92D::NEWO"):
        call_command("read_announcement", path, stdout=out)
    good, bad = json.loads(out.getvalue())
    assert good["event"] == {"kind": "split", "new": "2", "old": "1"}
    assert bad["error"]["code"] == "invalid_input"


SEEDS = [text.split("\n") for text, _ in (*COMPLETE.values(), *INCOMPLETE.values())]
LINES = sorted({line for seed in SEEDS for line in seed})


@st.composite
def damaged(draw):
    """A sound message with lines dropped, borrowed from others, or typed over."""
    lines = list(draw(st.sampled_from(SEEDS)))
    for _ in range(draw(st.integers(1, 4))):
        index = draw(st.integers(0, len(lines) - 1))
        line, cut = lines[index], draw(st.integers(0, 30))
        noise = draw(st.text("0123456789,/:{}$-NADKFJ \n", max_size=3) | st.text(max_size=2))
        borrowed = draw(st.sampled_from(LINES))
        typed_over = line[:cut] + noise + line[cut + 1 :]
        lines[index : index + 1] = draw(
            st.sampled_from([[], [line, borrowed], [borrowed], [typed_over]])
        )
    return "\n".join(lines).encode()


@pytest.mark.long
@settings(derandomize=True, deadline=None, max_examples=int(os.environ.get("FUZZ_RUNS", "300")))
@given(damaged() | damaged() | st.binary(max_size=60))
def test_any_input_gives_a_result_or_an_error_that_names_a_line(content):
    for result in read_all(content):
        if isinstance(result, str):
            assert result.startswith("Line ")
        else:
            assert json.loads(json.dumps(result))["code"]
