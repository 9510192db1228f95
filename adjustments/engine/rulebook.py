"""A rulebook: which method each event takes, and how to round. docs/rules.md lists them."""

from collections.abc import Mapping
from dataclasses import MISSING, dataclass, fields
from fractions import Fraction
from typing import Annotated, Any, Literal, get_args, get_origin

from adjustments.engine import exact
from adjustments.engine.fields import Fields
from adjustments.engine.refusal import Refusal
from adjustments.engine.text import Text

# The book keeps prices to this many decimals, so no rulebook may round them finer.
PRICE_DECIMALS = 8
LANGUAGES = ("en", "fr")


Places = Annotated[int, PRICE_DECIMALS]
FinePlaces = Annotated[int, 16]
Step = Annotated[Fraction, "a multiple of the finest price that the book keeps"]


@dataclass(frozen=True)
class Rulebook:
    name: str
    languages: tuple[str, ...]
    unconfirmed: tuple[str, ...]

    whole_split: Literal["contracts", "contracts_if_standard", "rescale", "package", "ratio"]
    other_split: Literal["rescale", "package", "ratio"]
    consolidation: Literal["rescale", "package", "ratio"]
    complex_split: Literal["package", "ratio"]
    cash_distribution: Literal["strike_cut", "package", "ratio"]
    rights: Literal["package", "ratio"]
    spin_off: Literal["package", "ratio", "close_out"]
    merger: Literal["package", "ratio", "close_out"]
    no_whole_share: Literal["cash_settled", "in_lieu"]
    cash_floor: Fraction
    close_out_above: Fraction

    rounding: exact.Rounding
    ratio_decimals: FinePlaces
    multiplier_decimals: Places
    option_lot_decimals: Places
    future_lot_decimals: Places
    in_lieu_decimals: FinePlaces
    strike_step: Step
    future_price_step: Step
    exercise_cash: Literal["per_position", "per_contract"]
    exercise_rounding: Literal["half_up", "up"]
    equalisation: bool
    value_tolerance: Fraction

    symbols: Literal["next_digit", "new_root", "keep", "version"]
    orders: Literal["enter_again", "cancelled", "adjusted"]
    drop_unheld_series: bool
    closing_only: bool
    relist_standard: bool
    new_standard_contract: bool
    bring_expiry_forward: bool

    # A file may leave out any of the rest.
    cash_merger: Literal["package", "close_out"] = "package"
    close_out_at: Literal["fair_value", "cum_price"] = "fair_value"
    follows_board_lot: bool = False
    ordinary_dividends: Literal["ignore", "adjust"] = "ignore"
    cash_floor_per_contract: Fraction = Fraction(0)
    cash_floor_of_price: Fraction = Fraction(0)
    entitlements_valued_on: Literal["cum_day", "ex_day"] = "cum_day"

    ratio_basis: Literal["rounded", "exact", "theoretical_lot"] = "rounded"
    split_factor: Literal["ratio", "new_per_old", "exact"] = "ratio"
    strikes_follow: Literal["ratio", "lot"] = "ratio"
    standard_lot: Step = Fraction(100)
    theoretical_lot_decimals: Places = 4
    lot_rounding: Literal["nearest", "down"] = "nearest"
    standard_lot_kept_below: Fraction = Fraction(0)
    lepo_lot: Literal["own_formula", "as_options"] = "own_formula"
    equalisation_rounding: Literal["net", "each_side"] = "net"
    futures_carried_at: Literal["new_price", "old_value"] = "new_price"

    lot_becomes_standard: bool = False
    new_version_for_same_lot: bool = True
    new_series_when_adjusted: bool = True
    expiry_cutoff: Literal["expiry_day", "tuesday"] = "expiry_day"

    def to_json(self) -> dict[str, Any]:
        """Every setting, in the form that :func:`read_rulebook` takes."""
        forms = {Fraction: exact.write, int: str, tuple: list}
        return {
            name: forms.get(type(value), lambda same: same)(value)  # type: ignore[operator]
            for name, value in vars(self).items()
            if name != "name"
        }

    def overridden(self, settings: object, path: str = "settings") -> "Rulebook":
        given = Fields(settings, path)
        changes = {key: given.raw(key) for key in given if given.has(key)}
        return read_rulebook(self.name, layered(self.to_json(), changes), path) if changes else self


SETTINGS: dict[str, Any] = {item.name: item.type for item in fields(Rulebook)[3:]}
OPTIONAL = frozenset(item.name for item in fields(Rulebook) if item.default is not MISSING)


def layered(base: Mapping[str, Any], changes: Mapping[str, Any]) -> dict[str, Any]:
    """Whoever states a floor per share, and no floor per contract, means it for every lot."""
    whole_floor = {"cash_floor_per_contract": "0"} if "cash_floor" in changes else {}
    return {**base, **whole_floor, **changes}


def read_rulebook(name: str, data: Mapping[str, Any], path: str = "") -> Rulebook:
    given = Fields(data, path)
    values: dict[str, Any] = {}
    for key, setting in SETTINGS.items():
        if key in OPTIONAL and not given.has(key):
            continue
        if get_origin(setting) is Literal:
            values[key] = given.choice(key, get_args(setting))
        elif setting in (Places, FinePlaces):
            values[key] = given.whole(key, most=get_args(setting)[1])
        elif setting == Step:
            values[key] = read_step(given, key)
        elif setting is bool:
            given.raw(key)
            values[key] = given.flag(key)
        else:
            values[key] = given.number(key, zero=True)
    languages = _names(given, "languages", LANGUAGES)
    if not languages:
        raise Refusal(given.at("languages"), Text("This is required."))
    unconfirmed = _names(given, "unconfirmed", tuple(SETTINGS))
    given.finish()
    return Rulebook(name=name, languages=languages, unconfirmed=unconfirmed, **values)


def read_step(given: Fields, key: str) -> Fraction:
    step = given.number(key)
    if (step * 10**PRICE_DECIMALS).denominator != 1:
        raise Refusal(given.at(key), Text("Use at most %(n)s decimals.", n=PRICE_DECIMALS))
    return step


def _names(given: Fields, key: str, known: tuple[str, ...]) -> tuple[str, ...]:
    for value, path in given.items(key):
        if value not in known:
            raise Refusal(path, Text("Choose one of: %(names)s.", names=", ".join(known)))
    return tuple(dict.fromkeys(value for value, _ in given.items(key)))
