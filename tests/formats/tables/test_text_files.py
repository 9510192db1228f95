import pytest

from adjustments.formats.tables import limits
from adjustments.formats.tables.positions import PositionReader
from adjustments.formats.tables.problems import BadRows, Question
from common.refusals import Refused
from tests.formats.tables.files import HEADER, rows_of, saved

ROWS = [
    "M1,007,HOU,2027-01-15,2.50,C,1200,0",
    "Société,0012,2COIN,2027-03-04,1250.50,P,0,1200",
    "M1,007,TU6,2027-03-19,,,15,3",
]
CLEAN = "\n".join([HEADER, *ROWS]) + "\n"
FRENCH = (
    "sep=;\r\nPositions au 14 janvier 2027;;\r\n\r\n"
    "Échéance;Membre;N° de compte;Classe;Prix de levée ($);Type d’option;Position acheteur;"
    "Position vendeur;Remarque;\r\n"
    '15/01/2027;M1;="007";hou;2,50\xa0$;Achat;1\xa0200;;"a;b";\r\n;;;;;;;;\r\n'
    "04/03/2027;Société;'0012;2COIN;1 250,5 $;Vente;-;1 200,00;;\r\n"
    "19 mars 2027;M1;007;TU6;;;15;3;;\r\nTotal général;;;;;;1 215;1 203;;\r\n"
    "Source : arrière-guichet\r\n"
)


def causes(tmp_path, *rows, **options):
    with pytest.raises(BadRows) as refusal:
        rows_of(saved(tmp_path, "\n".join([HEADER, *rows])), **options)
    return refusal.value.problems


@pytest.mark.parametrize(
    "content",
    [
        CLEAN,
        *(CLEAN.encode(e) for e in ["utf-8-sig", "utf-16", "utf-16-be", "utf-32", "cp1252"]),
        CLEAN.replace("é", "e\u0301"),
        CLEAN.encode().replace("é".encode(), b"\xe9", 1),
        CLEAN.replace("\n", "\r"),
        CLEAN.replace(",", "\t"),
        CLEAN.replace(",", " | "),
        CLEAN.replace("\n", ",,\n"),
        CLEAN.replace(HEADER, HEADER.upper()),
        CLEAN.replace(ROWS[1], f"\n{HEADER}\n{ROWS[1]}"),
        CLEAN.replace(ROWS[1], f"M1 Total,,,,,,1200,0\nM1,007,Subtotal,,,,1200,0\n{ROWS[1]}"),
        CLEAN.replace("1200", '"1,200"').replace("1250.50", '"$1,250.50"'),
        CLEAN + ",,,,,,1215,1203\n* Unaudited figures\n\x1a",
        FRENCH,
        FRENCH.encode("cp1252"),
        FRENCH.replace("\xa0", "\u202f"),
        "Member,Account,OSI Symbol,Class,Expiry,Long,Short\nM1,007,HOU   270115C00002500,,,1200,0\n"
        "Société,0012,2COIN270304P01250500,,,0,1200\nM1,007,,TU6,20270319,15.0,3\n",
    ],
    ids=lambda content: "",
)
def test_a_file_as_people_save_it_reads_like_the_clean_one(tmp_path, content):
    assert rows_of(saved(tmp_path, content)) == ROWS


@pytest.mark.parametrize(
    "spelling",
    [
        *["2027/1/15", "20270115", "15012027", "1/15/2027", "15.01.2027", "1/15/27", "15/01/27"],
        *["15-Jan-27", "15JAN2027", "Friday, January 15th, 2027", "ven. 15 janv. 2027", "46402"],
        *["2027-01-15 00:00:00", "2027-01-15T16:00:00-05:00", "1/15/2027 4:00 PM", "2027-Jan-15"],
    ],
)
def test_a_date_may_be_spelled_in_many_ways(tmp_path, spelling):
    path = saved(tmp_path, f'{HEADER}\nM1,A,HOU,"{spelling}",5,Call,1,0')
    assert rows_of(path) == ["M1,A,HOU,2027-01-15,5.00,C,1,0"]


@pytest.mark.parametrize(
    ("symbol", "series"),
    [
        ("HOU2  270115P00010000", "HOU2,2027-01-15,10.00,P"),
        ("hou2270115p00010000", "HOU2,2027-01-15,10.00,P"),
        ("2COIN 261120C00170010", "2COIN,2026-11-20,170.01,C"),
        ("C270115C00002125", "C,2027-01-15,2.125,C"),
    ],
)
def test_an_osi_symbol_is_read_from_its_end(tmp_path, symbol, series):
    path = saved(tmp_path, f"member,account,symbol,long,short,version\nM1,A,{symbol},1,0,2")
    assert rows_of(path) == [f"M1,A,{series},1,0,2"]


def semicolons(tmp_path, *series):
    rows = [f"M1;A{n};HOU;{cells};0" for n, cells in enumerate(series)]
    return saved(tmp_path, "\n".join([HEADER.replace(",", ";"), *rows]))


@pytest.mark.parametrize(
    ("first", "evidence", "understood"),
    [
        ("03/04/2027;5;C;1", "15/04/2027;5;C;1", "2027-04-03,5.00,C,1"),
        ("03/04/2027;5;C;1", "04/16/2027;5;C;1", "2027-03-04,5.00,C,1"),
        ("2027-01-15;1,250;C;1", "2027-01-15;2,5;C;1", "2027-01-15,1.25,C,1"),
        ("2027-01-15;1,250;C;1", "2027-01-15;2.5;C;1", "2027-01-15,1250.00,C,1"),
        ("2027-01-15;1.250;C;1", "2027-01-15;5;C;1,250", "2027-01-15,1.25,C,1"),
        ("2027-01-15;5;C;1.000", "2027-01-15;5;C;15", "2027-01-15,5.00,C,1000"),
    ],
)
def test_a_row_far_below_settles_an_ambiguous_cell(tmp_path, first, evidence, understood):
    path = semicolons(tmp_path, first, *["2027-01-15;5;C;0"] * 600, evidence)
    assert rows_of(path)[0] == f"M1,A0,HOU,{understood},0"


@pytest.mark.parametrize(
    ("series", "answer", "understood"),
    [
        (["03/04/2027;5;C;1"], {"date_order": "mdy"}, "2027-03-04,5.00"),
        (["27-01-15;5;C;1"], {"date_order": "ymd"}, "2027-01-15,5.00"),
        (["27/01/15;5;C;1"], {"date_order": "ymd"}, "2027-01-15,5.00"),
        (["2027-01-15;1,250;C;1"], {"decimal": "comma"}, "2027-01-15,1.25"),
        (["2027-01-15;1.250;C;1"], {"decimal": "comma"}, "2027-01-15,1250.00"),
    ],
)
def test_what_nothing_settles_is_asked(tmp_path, series, answer, understood):
    path = semicolons(tmp_path, *series)
    with pytest.raises(Question, match=r"Row 2: .* is ambiguous") as question:
        rows_of(path)
    assert answer[question.value.field] in dict(question.value.choices)
    assert rows_of(path, **answer) == [f"M1,A0,HOU,{understood},C,1,0"]


@pytest.mark.parametrize(
    "series",
    [
        ["03/04/2027;5;C;1", "15/04/2027;5;C;1", "04/16/2027;5;C;1"],
        ["2027-01-15;1,250;C;1", "2027-01-15;2,5;C;1", "2027-01-15;2.5;C;1"],
        ["2027-01-15;2,5;C;1,000"],
    ],
)
def test_evidence_that_disagrees_settles_nothing(tmp_path, series):
    with pytest.raises(Question):
        rows_of(semicolons(tmp_path, *series))


def test_a_clean_file_may_have_a_strike_with_three_places(tmp_path):
    row = "M1,A,HOU,2027-01-15,2.125,C,1,0"
    assert rows_of(saved(tmp_path, f"{HEADER}\n{row}")) == [row]


def test_another_code_page_is_asked_for(tmp_path):
    path = saved(tmp_path, CLEAN.encode("mac-roman"))
    with pytest.raises(Question, match="Line 3"):
        rows_of(path)
    assert rows_of(path, encoding="mac-roman") == ROWS


@pytest.mark.parametrize(
    ("row", "cause"),
    [
        ("M1,A,HOU,2027-01-15,5,C,-1,0", "long: “-1” is negative"),
        ("M1,A,HOU,2027-01-15,5,C,0,(3)", "short: “(3)” is negative"),
        ("M1,A,HOU,2027-01-15,5,C,1.5,0", "not a whole number"),
        ("M1,A,HOU,2027-01-15,5,C,n/a,0", "not a number"),
        ("M1,A,HOU,2027-01-15,5,C,1e20,0", "more contracts"),
        ("M1,A,HOU,2027-01-15,1e999999999,C,1,0", "larger exponent"),
        ("M1,A,HOU,2027-01-15,NaN,C,1,0", "not a number"),
        ("M1,A,HOU,2027-01-15,#REF!,C,1,0", "spreadsheet error"),
        ("M1,A,HOU,2027-01-15,0,C,1,0", "above zero"),
        ("M1,A,HOU,2027-01-15,,C,1,0", "no strike"),
        ("M1,A,HOU,2027-01-15,5,,1,0", "no right"),
        ("M1,A,HOU,2027-01-15,5,X,1,0", "neither a call"),
        ("M1,A,HOU,2027-02-30,5,C,1,0", "not a date"),
        ("M1,A,HOU,Jan-27,5,C,1,0", "not a date"),
        ("M1,A,HOU,2027-01-15,2,50,C,1,0", "9 cells where the header has 8"),
        ("M1,A,HOU,2027-01-15,5,C,1", "cut short"),
        ("M1", "cut short"),
        ("M1;A B;HOU;2027-01-15;5;C;1;0", "cut short"),
        ("M1,A\0,HOU,2027-01-15,5,C,1,0", "control character"),
        ("M1,1.23457E+11,HOU,2027-01-15,5,C,1,0", "rounded"),
        ('M1,"A,HOU,2027-01-15,5,C,1,0', "quotation mark"),
        (",A,HOU,2027-01-15,5,C,1,0", "member is missing"),
        ("Total Securities,A,TU6,,,,1,0", "expiry is missing"),
        (",,,,,,7,0", "member is missing"),
        ("M1,007,hou,20270115,2.5,Call,3,0", "repeats the account and series of row 2"),
    ],
)
def test_a_bad_row_is_named_with_its_cause(tmp_path, row, cause):
    [problem] = causes(tmp_path, ROWS[0], row)
    assert problem.row == 3
    assert cause in problem.cause


def test_every_bad_row_is_listed(tmp_path):
    rows = [f"M1,A{n},HOU,2027-01-15,5,C,{'x' if n % 400 == 0 else 1},0" for n in range(1300)]
    assert [problem.row for problem in causes(tmp_path, *rows)] == [2, 402, 802, 1202]


def test_a_member_called_total_is_not_a_totals_row(tmp_path):
    rows = ["Total,A,HOU,2027-01-15,5.00,C,1,0", "Total Securities,A,TU6,2027-01-15,,,1,0"]
    assert rows_of(saved(tmp_path, "\n".join([HEADER, *rows, "Total,,,,,,2,0"]))) == rows


@pytest.mark.parametrize(("total", "warnings"), [(1215, 0), (1300, 1)])
def test_a_total_is_reported_and_checked(tmp_path, total, warnings):
    reader = PositionReader(saved(tmp_path, f"{CLEAN}Total,,,,,,{total},1203"))
    list(reader.batches())
    assert "Row 5 was passed over" in reader.notes()[0]
    assert len(reader.warnings()) == warnings


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ("", "empty"),
        (HEADER, "no rows"),
        (ROWS[0], "No header row"),
        (CLEAN.replace("short", "shrot"), "lacks these columns: short.* not recognised: shrot"),
        (CLEAN.replace("strike,right", "k,r"), "lacks these columns: strike, right"),
        (CLEAN.replace("short", "short,Long"), "twice: long"),
        (b"\xd0\xcf\x11\xe0\xa1\xb1", "damaged"),
        (b"PK\x03\x04 and no more", "damaged"),
        ("x" * 70_000, "line is longer"),
    ],
    ids=lambda value: "",
)
def test_a_file_that_is_no_table_of_positions_is_refused(tmp_path, content, cause):
    with pytest.raises(Refused, match=cause):
        rows_of(saved(tmp_path, content))


@pytest.mark.parametrize("limit", ["ROWS", "SERIES"])
def test_a_file_past_a_limit_is_refused(tmp_path, monkeypatch, limit):
    monkeypatch.setattr(limits, limit, 2)
    with pytest.raises(Refused) as refusal:
        rows_of(saved(tmp_path, CLEAN))
    assert refusal.value.code == "too_large"


@pytest.mark.parametrize(
    "sides",
    [
        "Positions acheteuses,Positions vendeuses",
        "Qté long,Qté court",
        "Quantité achetée,Quantité vendue",
        "Contrats longs,Contrats courts",
        "Pos. longue,Pos. courte",
        "Long Contracts,Shorts",
    ],
)
def test_headings_are_known_in_the_plural_and_with_a_word_for_quantity(tmp_path, sides):
    header = f"Membres,Comptes,Classe d'option,Échéances,Strikes,Type de droit,{sides}"
    assert rows_of(saved(tmp_path, CLEAN.replace(HEADER, header))) == ROWS


@pytest.mark.parametrize(
    "last",
    [
        "Total,1215,1203",
        "Grand total,-,-,-,-,-,1215,1203",
        "TOTAL,n/a,n/a,n/a,n/a,n/a,1215,1203",
        "Total,All,All,,,,1215,1203",
        "Total,,,,,,=SUM(G2:G4),=SUM(H2:H4)",
        ",,,,,,0,0",
        "Nombre de lignes,3",
    ],
)
def test_a_totals_row_is_passed_over_however_it_fills_its_other_cells(tmp_path, last):
    assert rows_of(saved(tmp_path, CLEAN + last)) == ROWS


@pytest.mark.parametrize("strike", ["2,50 $ CAN", "CAN$2.50", "CAD$ 2.50"])
def test_a_strike_may_name_the_canadian_dollar(tmp_path, strike):
    assert rows_of(saved(tmp_path, CLEAN.replace("2.50", f'"{strike}"'))) == ROWS


def test_an_unquoted_thousand_is_not_read_as_a_long_and_a_short(tmp_path):
    (problem,) = causes(tmp_path, ROWS[2], "M1,007,HOU,2027-01-15,2.50,C,1,200,")
    assert (problem.row, "needs quotation marks" in problem.cause) == (3, True)


@pytest.mark.parametrize("above", [f"{HEADER},\n", f"{HEADER}\n{ROWS[2]},\n"])
def test_a_spare_comma_that_other_lines_have_too_splits_nothing(tmp_path, above):
    row = "M1,007,HOU,2027-01-15,2.50,C,1,200"
    assert rows_of(saved(tmp_path, f"{above}{row},"))[-1] == row
