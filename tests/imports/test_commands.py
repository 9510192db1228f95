import io

import pytest
from django.core.management import CommandError, call_command

from adjustments.imports.models import Import
from tests.formats.tables.files import saved
from tests.imports.books import DAY, HEADER, ROWS, held


class Run:
    def __init__(self, folder, command, rows, *flags, header=HEADER):
        out, err, self.status = io.StringIO(), io.StringIO(), 0
        path = saved(folder, "\n".join([header, *rows]))
        try:
            call_command(command, path, *flags, stdout=out, stderr=err)
        except CommandError as error:
            self.status = error.returncode
            err.write(str(error))
        self.out, self.err = out.getvalue(), err.getvalue()


def test_parse_only_needs_no_database_and_writes_no_formula(tmp_path):
    run = Run(tmp_path, "import_positions", ["M1,=1+1,hou,15 Jan 2027,5,Put,1,"], "--parse-only")
    assert run.out == f"{HEADER}\nM1,'=1+1,HOU,2027-01-15,5.00,P,1,0\n"
    assert Run(tmp_path, "import_positions", run.out.split()[1:], "--parse-only").out == run.out


@pytest.mark.parametrize(
    ("row", "cause"),
    [
        ("M1,A,HOU,2027-01-15,5,C,x,0", "Row 6002: long: “x” is not a number."),
        ("M1,A,HOU,03/04/2027,5,C,1,0", "--date-order dmy"),
    ],
)
def test_a_refusal_prints_no_rows(tmp_path, row, cause):
    good = [f"M1,{n},HOU,2027-01-15,5,C,1,0" for n in range(6000)]
    run = Run(tmp_path, "import_positions", [*good, row], "--parse-only")
    assert (run.status, run.out) == (1, "")
    assert cause in run.err


@pytest.mark.parametrize(
    ("command", "header", "row", "understood"),
    [
        ("import_prices", "Symbole;Prix", "A270115C00005000;1,5 $", "A,2027-01-15,5.00,C,1.50"),
        (
            "import_classes",
            "Classe;Sous-jacent;Quotité;Livrable",
            "a1;a;12,5;12 a + 4,50 $",
            "A1,A,12.5,12 A + 4.5 cash",
        ),
    ],
)
def test_the_other_files_can_be_parsed_too(tmp_path, command, header, row, understood):
    run = Run(tmp_path, command, [row], "--parse-only", header=header)
    assert run.out.splitlines()[1:] == [understood]


def test_a_file_that_is_not_there_is_named():
    with pytest.raises(CommandError, match="Cannot read nowhere"):
        call_command("import_positions", "nowhere.csv", "--parse-only")


def test_the_commands_try_load_and_reconcile(tmp_path, listed):
    dated = f"--as-of={DAY}"
    assert "--as-of" in Run(tmp_path, "import_positions", ROWS).err
    assert "added 4" in Run(tmp_path, "import_positions", ROWS, dated, "--dry-run").out
    assert (held(), Import.objects.latest("pk").status) == (set(), "discarded")
    assert "Row 2" in Run(tmp_path, "import_positions", ["M9" + ROWS[0]], dated).err
    assert "Loaded" in Run(tmp_path, "import_positions", ROWS, dated).out
    assert held() == set(ROWS)
    assert Run(tmp_path, "reconcile", ROWS, dated).status == 0
    run = Run(tmp_path, "reconcile", ROWS[:3], dated, "--venue=EX")
    assert (run.status, run.out.split()[1:]) == (3, ["M2,A,XYZ,2027-01-15,30.00,P,0,7,7,0,0"])
