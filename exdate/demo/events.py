"""The terms of five real events, with their dates left to the caller.

Prices that the public record does not give (PRE's new share, WTN's reference prices) are assumed.
HOU's new CUSIP and Tullow's ISIN are the real ones. The notices give no others, so the CUSIPs that
start with 99, a range kept for private use, are made up, and each of our notices says so. Other
dates keep about the distance from the effective date that they had.
"""

from datetime import date, timedelta
from typing import Any

Terms = dict[str, Any]


_OPTIONS_DESKS = ["Trading, equity derivatives", "Options back office", "Technology", "Compliance"]
_MADE_UP = {
    "en": "The CUSIP given for {} is made up for this demo.",
    "fr": "Le CUSIP indiqué pour {} est fictif.",
}
_TRIZEC = {
    "en": "TZC is a subordinate voting share, and XTR an exchange certificate. "
    + _MADE_UP["en"].format("each"),
    "fr": "TZC est une action à droit de vote subalterne, et XTR, un certificat d’échange. "
    + _MADE_UP["fr"].format("chacun"),
}


def _weekday(effective: date, days_before: int) -> date:
    day = effective - timedelta(days=days_before)
    return day - timedelta(days=max(0, day.weekday() - 4))


def hou(effective: date) -> Terms:
    return {
        "event": {"kind": "split", "new": "1", "old": "4"},
        "effective_date": effective,
        "securities": {"HOU": {"cusip": "440447118"}},
        "position_limit": "250000",
        "new_series_position_limit": "75000",
        "units": True,
        "cash_in_lieu_date": _weekday(effective, 1),
        "audiences": _OPTIONS_DESKS,
        "reference_price": "2.25",
        "example_strikes": {"HOU": "4.00", "HOU1": "12.00"},
        "wording": {
            "en": {
                "cash_in_lieu_basis": "the last close before the effective date, adjusted for"
                " the consolidation",
                "background": "The fund’s manager is Horizons ETFs Management (Canada) Inc.",
            },
            "fr": {
                "cash_in_lieu_basis": "le dernier cours de clôture avant la date d’entrée en"
                " vigueur, rajusté pour le regroupement",
                "background": "Le gestionnaire du fonds est Horizons ETFs Management (Canada) Inc.",
            },
        },
    }


def hou_cash_in_lieu(effective: date) -> Terms:
    return {
        "event": {"kind": "cash_in_lieu", "prices": {"HOU": "9.00"}},
        "audiences": _OPTIONS_DESKS,
        "effective_date": effective,
    }


def pre(effective: date | None, announced: date | None = None) -> Terms:
    english = {
        "background": "The consolidation is part of the company’s restructuring, under a plan of"
        " compromise and arrangement whose distributions are as it last announced. The company"
        " rounds each holding down to whole new shares, so a holder of fewer than 100,000 shares"
        " is left with none. " + _MADE_UP["en"].format("PRE"),
        "reference": "Update on the plan",
    }
    french = {
        "background": "Le regroupement s’inscrit dans la restructuration de la société, aux termes"
        " d’un plan de transaction et d’arrangement dont les distributions demeurent inchangées."
        " La société arrondit chaque participation au nombre entier inférieur de nouvelles"
        " actions : le porteur de moins de 100 000 actions n’en conserve aucune. "
        + _MADE_UP["fr"].format("PRE"),
        "reference": "Mise à jour sur le plan",
    }
    if effective is None:
        english["conditions"] = (
            "the lifting of a lien ordered by Colombia’s Superintendence of Corporations, on"
            " which a decision is awaited. Every other condition is met, or can be."
        )
        french["conditions"] = (
            "la mainlevée d’une sûreté imposée par la Surintendance des sociétés de la Colombie,"
            " dont la décision est attendue. Les autres conditions sont remplies ou peuvent l’être."
        )
    return {
        "event": {"kind": "split", "new": "1", "old": "100000"},
        "effective_date": effective,
        "announcement_date": announced,
        "securities": {"PRE": {"cusip": "99000P106"}},
        "position_limit": "25000",
        "no_standard_class": True,
        "round_cash_up": True,
        "reference_price": "0.0004237",
        "prices_after": {"PRE": "42.37"},
        "example_contracts": ["1400", "600"],
        "audiences": _OPTIONS_DESKS[:2],
        "wording": {"en": english, "fr": french},
    }


def tullow(effective: date, cum_price: str | None = None) -> Terms:
    return {
        "event": {
            "kind": "rights",
            "new": "25",
            "held": "49",
            "subscription_price": "130",
            "cum_price": cum_price,
        },
        "effective_date": effective,
        "announcement_date": _weekday(effective, 20),
        "wording": {
            "en": {
                "reference": "Press release",
                "background": "The cum price is the share’s close on the London Stock Exchange"
                " on the last trading day before the effective date.",
            },
            "fr": {
                "reference": "Communiqué de presse",
                "background": "Le cours avant détachement est le cours de clôture de l’action à la"
                " Bourse de Londres le dernier jour de bourse précédant l’entrée en vigueur.",
            },
        },
    }


def wtn(effective: date) -> Terms:
    election = {
        "security": "WLT",
        "share_ratio": "0.114",
        "cash_price": "11.50",
        "share_weight": "0.30",
        "proration": "0.334800664412873",
    }
    return {
        "event": {"kind": "merger", "election": election},
        "effective_date": effective,
        "merger_form": "arrangement",
        "acquirer": "Walter Energy, Inc.",
        "completion_date": _weekday(effective, 6),
        "delisting_date": _weekday(effective, 1),
        "securities": {"WLT": {"name": "Walter Energy, Inc.", "cusip": "99000W101"}},
        "reference_price": "11.85",
        "prices_after": {"WLT": "131.50"},
        "wording": {
            "en": {
                "background": "Walter buys all the common shares that it does not already own."
                " They then leave the Toronto Stock Exchange. " + _MADE_UP["en"].format("WLT"),
                "cash_in_lieu_basis": "the volume-weighted average price of WLT on the NYSE over"
                " the five trading days that end the day before the effective date, in Canadian"
                " dollars",
            },
            "fr": {
                "background": "Walter acquiert toutes les actions ordinaires qu’elle ne détient"
                " pas déjà. Celles-ci sont ensuite retirées de la cote de la Bourse de Toronto. "
                + _MADE_UP["fr"].format("WLT"),
                "cash_in_lieu_basis": "le cours moyen de WLT à la NYSE, pondéré par le volume,"
                " pour les cinq jours de bourse se terminant la veille de l’entrée en vigueur,"
                " en dollars canadiens",
            },
        },
    }


def tzq(effective: date) -> Terms:
    keep = "The class symbol does not derive from the share’s, so it stays."
    return {
        "event": {"kind": "merger", "securities": {"TZC": "0.89731519", "XTR": "0.10268481"}},
        "effective_date": effective,
        "securities": {
            "TZC": {"name": "Trizec Canada", "cusip": "99000T108"},
            "XTR": {"name": "Trizec Properties", "cusip": "99000X109"},
        },
        "merger_form": "arrangement",
        "wording": {
            "en": {
                "cash_in_lieu_basis": "the amounts that the issuer sets for TZC and XTR",
                "background": _TRIZEC["en"],
            },
            "fr": {
                "cash_in_lieu_basis": "les montants que l’émetteur fixe pour TZC et XTR",
                "background": _TRIZEC["fr"],
            },
        },
        "overrides": [{"what": "symbol", "class": "TZQ", "value": "TZQ", "reason": keep}],
    }


def tzq_cash_in_lieu(effective: date) -> Terms:
    return {
        "event": {"kind": "cash_in_lieu", "prices": {"TZC": "25.10", "XTR": "25.3251"}},
        "effective_date": effective,
        "wording": {language: {"background": text} for language, text in _TRIZEC.items()},
    }
