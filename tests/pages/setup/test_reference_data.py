from decimal import Decimal

import pytest

from adjustments.book.models import ContractClass, MarketClosure, Security, Venue
from adjustments.engine.rulebook import SETTINGS
from adjustments.pages.setup.rulebooks import MEANINGS
from members.models import AuditEntry
from tests.desk_support import EFFECTIVE, make_user
from tests.pages.desk.support import rows, split, text

VENUE = {
    "code": "NORTH",
    "name": "North Example Clearing",
    "rulebook": "cdcc",
    "calendar": "XTSE",
    "time_zone": "America/Toronto",
    "opens_at": "09:30",
    "closes_at": "16:00",
}
SECURITY = {"symbol": "NEW", "name": "New Example Corp.", "currency": "CAD"}
CLASS = {"venue": "CDCC", "symbol": "ABC1", "underlying": "abc"}


def opened(client, page):
    """What a browser would send back unchanged."""
    values = {field.name: field.value() for field in client.get(page).context["form"]}
    return {
        name: value for name, value in values.items() if value is not None and value is not False
    }


def save(client, page, **changes):
    return client.post(page, opened(client, page) | changes)


def refused_at(response):
    return list(response.context["form"].errors)


def test_a_venue_is_added_amended_and_audited_and_keeps_its_code(administrator):
    assert save(administrator, "/setup/venues/new/", **VENUE).url == "/setup/"
    page = f"/setup/venues/{Venue.objects.get().pk}/"
    save(administrator, page, code="OTHER", rulebook="occ")
    assert Venue.objects.values_list("code", "rulebook").get() == ("NORTH", "occ")
    entry = AuditEntry.objects.filter(verb="venue.saved").last()
    assert (entry.actor_name, entry.details) == ("administrator", {"rulebook": ["cdcc", "occ"]})


@pytest.mark.parametrize(
    ("field", "value"),
    [("code", "CDCC"), ("closes_at", "09:00"), ("time_zone", "Mars"), ("rulebook", "none")],
)
def test_a_bad_venue_is_refused_at_its_field_with_the_input_kept(desk, administrator, field, value):
    desk.venue()
    response = save(administrator, "/setup/venues/new/", **VENUE | {field: value})
    assert (refused_at(response), Venue.objects.count()) == ([field], 1)
    assert VENUE["name"] in response.text


def test_a_closure_names_the_actions_that_it_strands_and_can_be_removed(desk, administrator):
    page = f"/setup/venues/{desk.list_class('ABC').venue_id}/closures/"
    action = desk.approve(desk.enter("ABC", split(2, 1)))
    closure = {"day": EFFECTIVE, "reason": "Storm"}
    assert f"need a new date: {action}" in text(administrator.post(page, closure, follow=True))
    assert refused_at(administrator.post(page, closure)) == ["day"]
    removal = f"/setup/closures/{MarketClosure.objects.get().pk}/remove/"
    assert administrator.get(removal).status_code == 405
    assert "no extra closure" in text(administrator.post(removal, follow=True))


@pytest.mark.parametrize(
    ("field", "value"),
    [
        ("symbol", "ABC"),
        ("symbol", "A B"),
        ("isin", "GB0001500808"),
        ("cusip", "440447119"),
        ("currency", "$"),
        ("lapses_on", "2027-01-15"),
    ],
)
def test_a_bad_security_is_refused_at_its_field(desk, administrator, field, value):
    desk.security("ABC")
    response = save(administrator, "/setup/securities/new/", **SECURITY | {field: value})
    assert (refused_at(response), Security.objects.count()) == ([field], 1)


def test_a_security_with_contracts_takes_a_new_name_but_not_a_new_symbol(desk, administrator):
    page = f"/setup/securities/{desk.list_class('ABC').underlying_id}/"
    assert refused_at(save(administrator, page, symbol="DEF")) == ["symbol"]
    save(administrator, page, name="Renamed", isin="gb0001500809")
    stored = Security.objects.values_list("symbol", "name", "isin").get()
    assert stored == ("ABC", "Renamed", "GB0001500809")


def test_a_form_opened_before_an_adjustment_cannot_undo_it(desk, administrator):
    listed = desk.list_class("ABC")
    pages = [f"/setup/securities/{listed.underlying_id}/", f"/setup/classes/{listed.pk}/"]
    stale = {page: opened(administrator, page) for page in pages}
    new = {"securities": {"ABC": {"cusip": "440447118"}}, "position_limit": "500"}
    desk.run("ABC", split(1, 4), **new)
    for page, values in stale.items():
        assert "changed after you opened it" in text(administrator.post(page, values))
    listed.refresh_from_db()
    assert (listed.position_limit, Security.objects.get().cusip) == (500, "440447118")


@pytest.fixture
def shares(desk):
    return desk.venue(), desk.security("ABC"), desk.security("DEF")


def test_a_plain_class_delivers_its_multiplier_even_after_that_is_amended(shares, administrator):
    save(administrator, "/setup/classes/new/", **CLASS)
    listed = ContractClass.objects.get()
    assert (listed.currency, listed.deliverable["shares"]) == ("CAD", {"ABC": "100"})
    save(administrator, f"/setup/classes/{listed.pk}/", multiplier="12,5")
    listed.refresh_from_db()
    assert (listed.multiplier, listed.deliverable["shares"]) == (Decimal("12.5"), {"ABC": "12.5"})


def parts(*given):
    return {
        f"{name}_{number}": cell
        for number, cells in enumerate(given, 1)
        for name, cell in zip(("part", "security", "quantity"), cells, strict=True)
    }


def test_a_basket_is_entered_by_rows_and_survives_being_saved_again(shares, administrator):
    basket = parts(
        ("shares", "ABC", "89"),
        ("shares", "DEF", "10"),
        ("cash", "", "1 034,49"),
        ("in_lieu", "DEF", "0.25"),
    )
    save(administrator, "/setup/classes/new/", **CLASS, **basket)
    listed = ContractClass.objects.get()
    held = listed.deliverable
    assert (held["shares"], held["cash"], held["in_lieu"]) == (
        {"ABC": "89", "DEF": "10"},
        "1034.49",
        {"DEF": "0.25"},
    )
    assert save(administrator, f"/setup/classes/{listed.pk}/").status_code == 302
    assert ContractClass.objects.get().deliverable == held


def test_a_fraction_that_was_priced_survives_its_class_being_amended(desk, administrator):
    priced = [{"security": "ABC", "fraction": "0.5", "price": "9"}]
    held = {"shares": {"ABC": "12"}, "cash": "4.50", "priced": priced}
    listed = desk.list_class("ABC3", [], share="ABC", deliverable=held)
    save(administrator, f"/setup/classes/{listed.pk}/", position_limit="500")
    amended = ContractClass.objects.get()
    assert (amended.position_limit, amended.deliverable) == (500, listed.deliverable)


def test_adding_a_row_keeps_the_input_and_saves_nothing(shares, administrator):
    form = save(administrator, "/setup/classes/new/", **CLASS, add_part="").context["form"]
    assert (len(form.parts()), form["symbol"].value()) == (4, "ABC1")
    assert not ContractClass.objects.exists()


@pytest.mark.parametrize(
    ("changes", "field"),
    [
        ({"underlying": "XYZ"}, "underlying"),
        ({"multiplier": "0"}, "multiplier"),
        (parts(("shares", "ABC", "")), "quantity_1"),
        (parts(("shares", "", "1")), "security_1"),
        (parts(("cash", "ABC", "1")), "security_1"),
        (parts(("in_lieu", "ABC", "1.5")), "quantity_1"),
        (parts(("shares", "ABC", "1"), ("shares", "ABC", "2")), "security_2"),
    ],
)
def test_a_bad_class_is_refused_at_its_field(shares, administrator, changes, field):
    assert refused_at(save(administrator, "/setup/classes/new/", **CLASS | changes)) == [field]
    assert not ContractClass.objects.exists()


def test_a_class_with_series_takes_a_new_limit_but_no_new_terms(desk, administrator):
    listed = desk.list_class("ABC")
    changes = {"position_limit": "500", "multiplier": "1", **parts(("cash", "", "1"))}
    save(administrator, f"/setup/classes/{listed.pk}/", **changes)
    amended = ContractClass.objects.get()
    assert (amended.position_limit, amended.terms) == (500, listed.terms)


def test_operators_keep_the_book_and_only_administrators_the_venues(desk, client):
    venue = desk.venue()
    closure = MarketClosure.objects.create(venue=venue, day=EFFECTIVE, reason="Storm")
    book = ["/setup/securities/new/", "/setup/classes/new/"]
    venues = ["/setup/", "/setup/venues/new/", f"/setup/venues/{venue.pk}/closures/"]
    venues.append(f"/setup/closures/{closure.pk}/remove/")
    for user, allowed in [
        (desk.operator, book),
        (desk.approver, []),
        (make_user("a", "auditor"), []),
    ]:
        client.force_login(user)
        assert [p for p in book + venues if client.post(p).status_code != 403] == allowed


def test_the_rulebooks_are_compared_and_each_setting_is_explained(administrator):
    assert set(MEANINGS) == {"languages", *SETTINGS}
    (row,) = (r for r in rows(administrator.get("/setup/rulebooks/")) if "exercise_cash" in r)
    assert {"per_position", "per_contract"} <= set(row.split())


def test_a_rulebook_that_is_broken_or_gone_is_named(desk, administrator, settings, tmp_path):
    settings.EXDATE_RULEBOOKS = tmp_path
    (tmp_path / "house.toml").write_text("not toml")
    desk.venue("gone")
    for page in ("/setup/", "/setup/rulebooks/"):
        shown = text(administrator.get(page))
        assert "The rulebook house cannot be used" in shown
        assert "The rulebook gone cannot be used" in shown
