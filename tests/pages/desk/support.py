"""Events and page reading that the desk's tests share."""

from lxml import html

from adjustments.book.models import Series

RIGHTS = {
    "kind": "rights",
    "new": "1",
    "held": "4",
    "subscription_price": "5",
    "security": "ABC.RT",
    "rights_per_share": "1",
}


def split(new, old):
    return {"kind": "split", "new": str(new), "old": str(old)}


def cash(amount, **terms):
    return {"kind": "cash_distribution", "amount": amount, **terms}


def series_of(listed, strike, right="C"):
    return Series.objects.get(contract_class=listed, strike=strike, right=right)


def texts(response, path="//main"):
    """What a reader sees in each element that the XPath picks."""
    assert response.status_code == 200
    found = html.fromstring(response.text).xpath(path)
    return [" ".join(" ".join(element.itertext()).split()) for element in found]


def text(response):
    return texts(response)[0]


def rows(response):
    return texts(response, "//main//tbody/tr")
