import gettext
from pathlib import Path

import pytest

from exdate import catalogues, translating


@pytest.mark.parametrize("area", sorted(catalogues.sources_by_area()))
def test_every_string_has_french_with_the_same_placeholders(area):
    assert list(catalogues.faults(catalogues.extracted(area))) == [], f"scripts/messages {area}"


@pytest.mark.parametrize(
    ("path", "area"),
    [
        ("adjustments/engine/rules/split.py", "engine"),
        ("adjustments/management/commands/adjust.py", "workflow"),
        ("templates/desk/home.html", "desk"),
        ("notices/portal/views.py", "portal"),
        ("notices/publishing.py", "notices"),
        ("exdate/api/views.py", "api"),
        ("templates/ui/form.html", "members"),
    ],
)
def test_a_file_belongs_to_the_area_of_its_folder(path, area):
    assert catalogues.area_of(Path(path)) == area


def test_strings_go_from_code_and_templates_to_one_compiled_catalogue(tmp_path):
    for name, source in {
        "adjustments/book/a.py": 'Text("Strike {x}", x=1); _("Class")',
        "templates/desk/a.html": '  {% translate "Class" %}\n {% blocktranslate count n=1 %}'
        "{{ n }} lot{% plural %}{{ n }} lots{% endblocktranslate %}",
    }.items():
        (tmp_path / name).parent.mkdir(parents=True)
        (tmp_path / name).write_text(source)
    book = translating.update("book", {"Class": "Classe", "Strike {x}": "Prix {y}"}, tmp_path)
    assert [fault.split(":")[0] for fault in catalogues.faults(book)] == ["placeholders differ"]
    desk = translating.update("desk", {}, tmp_path)
    assert list(catalogues.faults(desk)) == ["untranslated: ('%(n)s lot', '%(n)s lots')"]
    translating.update("desk", {"%(n)s lot": ["%(n)s unité", "%(n)s unités"]}, tmp_path)
    french = gettext.translation("django", tmp_path / "locale", ["fr"])
    assert french.gettext("Class") == "Classe"
    assert french.ngettext("%(n)s lot", "%(n)s lots", 0) == "%(n)s unité"
