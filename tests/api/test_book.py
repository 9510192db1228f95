from tests.api.client import SPLIT


def test_a_patch_changes_only_what_it_names(operator, abc):
    security = f"securities/{abc.underlying_id}/"
    operator.patch(security, {"cusip": "440447118"})
    changed = operator.patch(security, {"name": "Renamed"})
    assert (changed["name"], changed["cusip"]) == ("Renamed", "440447118")
    assert operator.refusal("PATCH", security, {"cusip": "440447119"})[::2] == (400, "cusip")
    assert operator.refusal("PATCH", security, {"lapses_on": "2030-01-01"})[2] == "lapses_on"
    assert operator.patch(f"classes/{abc.pk}/", {"position_limit": 500})["multiplier"] == "100"
    assert operator.column("audit/?verb=contractclass.saved", "by") == ["", "operator"]


def test_terms_can_be_changed_only_until_a_class_has_series(operator, abc):
    assert operator.refusal("PATCH", f"classes/{abc.pk}/", {"multiplier": "50"})[2] == "multiplier"
    listing = {"venue": "CDCC", "symbol": "ABC1", "underlying": "ABC", "multiplier": "100"}
    path = f"classes/{operator.post('classes/', listing)['id']}/"
    assert operator.patch(path, b'{"multiplier": 12.0}')["deliverable"]["shares"] == {"ABC": "12"}
    basket = {"shares": {"ABC": "12"}, "cash": "4.50", "in_lieu": {}}
    operator.patch(path, {"deliverable": basket})
    assert operator.patch(path, {"multiplier": "12.5"})["deliverable"] == basket
    for bad, field in [({"NONE": "1"}, "deliverable"), ({"ABC": "-1"}, "deliverable.shares.ABC")]:
        assert operator.refusal("PATCH", path, {"deliverable": {"shares": bad}})[::2] == (
            400,
            field,
        )


def test_pages_cover_a_list_once_even_where_its_order_has_ties(operator, desk):
    for symbol in "EDCBA":
        operator.post("securities/", {"symbol": symbol, "name": "Same", "currency": "CAD"})
    seen, path = [], "securities/?ordering=name&page_size=2&q=same"
    while path:
        page = operator.get(path)
        seen += [row["symbol"] for row in page["results"]]
        path = page["next"] and page["next"].partition("/api/v1/")[2]
    assert (page["count"], seen) == (5, list("EDCBA"))


def test_series_and_positions_are_filtered(operator, desk, abc):
    desk.list_class("FAB", ["50.10"], share="ABC", product="future")
    (put,) = operator.rows(f"series/?class={abc.pk}&strike=20&right=P")
    assert (put["strike"], put["long"], put["short"]) == ("20.00", 10, 10)
    (future,) = operator.rows("positions/?symbol=FAB&member=BIRCH")
    assert (future["strike"], future["account"], future["short"]) == (None, "0001", 10)
    assert operator.column("classes/?delivers=ABC&product=future", "symbol") == ["FAB"]


def test_a_series_is_found_by_its_old_symbol_and_priced_on_any_day(operator, desk, abc):
    action = desk.run("ABC", SPLIT["event"] | {"new": "1", "old": "4"})
    (found,) = operator.rows("series/lookup/?symbol=ABC360620P00010000")
    assert (found["symbol"], found["strike"]) == ("ABC1", "40.00")
    at = f"series/{found['id']}/"
    answer = operator.get(f"{at}terms/?price=ABC:36&contracts=3")
    assert (answer["value"]["intrinsic"], answer["value"]["moneyness"]) == ("100.00", "in")
    assert (answer["exercise"]["shares"], answer["exercise"]["strike_money"]) == (
        {"ABC": "75"},
        "3000.00",
    )
    assert operator.get(f"{at}terms/?on=2026-01-15")["label"] == "ABC"
    for price in ("XYZ:1", "ABC", "ABC:-1", "ABC:1&price=ABC:2"):
        assert operator.refusal("GET", f"{at}terms/?price={price}")[::2] == (400, "price")
    (step,) = operator.rows(f"{at}history/")
    assert (step["action"], step["before"]["strike"]) == (action.pk, "10.00")
    (step,) = operator.rows(f"classes/{abc.pk}/history/")
    assert (step["before"]["multiplier"], step["after"]["multiplier"]) == ("100", "25")


def test_a_closure_shuts_its_day_until_it_is_removed(administrator, operator, abc):
    closure = {"venue": "CDCC", "day": "2026-01-16", "reason": "Storm"}
    made = administrator.post("closures/", closure)
    assert administrator.refusal("POST", "closures/", closure)[::2] == (400, "day")
    entry = {"security": "ABC", "terms": SPLIT}
    assert operator.refusal("POST", "actions/preview/", entry)[2] == "terms.effective_date"
    administrator.delete(f"closures/{made['id']}/")
    assert operator.post("actions/preview/", entry)["report"]["complete"]


def test_a_venue_keeps_its_code_and_needs_a_usable_rulebook(
    administrator, desk, settings, tmp_path
):
    path = f"venues/{desk.venue().pk}/"
    assert administrator.patch(path, {"closes_at": "13:00"})["closes_at"] == "13:00:00"
    assert administrator.refusal("PATCH", path, {"code": "NEW"})[::2] == (400, "code")
    settings.EXDATE_RULEBOOKS = tmp_path
    (tmp_path / "own.toml").write_text('extends = "nothing"')
    assert "not a rulebook" in administrator.get("rulebooks/own/")["problem"]
    assert administrator.refusal("PATCH", path, {"rulebook": "own"})[::2] == (400, "rulebook")
    assert administrator.get("rulebooks/occ/")["settings"]["languages"] == ["en"]
