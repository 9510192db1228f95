"""What an action has left in the book and in its latest notice."""

import json

from adjustments.book.models import ContractClass
from notices.content.document import compose
from notices.editions import edition_of
from notices.models import Notice
from notices.renderers import data, sheets
from notices.renderers.narrative import narrative


def listed_classes():
    """By label: the lot, and the standard lot."""
    return {
        c.label: (str(c.terms.multiplier), str(c.terms.standard_multiplier))
        for c in ContractClass.objects.filter(active=True)
    }


def data_of(action):
    """Its JSON, once its other files for programs have been written too."""
    edition = edition_of(Notice.objects.filter(action=action).latest("pk"))
    content = compose(edition, "en")
    assert sheets.csv_bytes(edition)
    assert data.xml_bytes(edition, content)
    return json.loads(data.json_bytes(edition, content))


def assert_says(action, *phrases):
    """Colons and the lines between cells do not count."""
    edition = edition_of(Notice.objects.filter(action=action).latest("pk"))
    said = " ".join(narrative(compose(edition, "en"), series=True))
    text = " ".join(said.replace(":", "").replace("|", "").split()) + " "
    assert [phrase for phrase in phrases if phrase.replace(":", "") not in text] == [], text
