"""The terms of five real events, with their dates left to the caller.

Prices that the public record does not give (PRE's new share, WTN's reference prices) are assumed.
"""

from datetime import date
from typing import Any

Terms = dict[str, Any]


def hou(effective: date) -> Terms:
    return {
        "event": {"kind": "split", "new": "1", "old": "4"},
        "effective_date": effective,
        "securities": {"HOU": {"cusip": "440447118"}},
        "position_limit": "250000",
        "new_series_position_limit": "75000",
        "reference_price": "2.25",
        "example_strikes": {"HOU": "4.00", "HOU1": "12.00"},
        "wording": {
            "en": {
                "cash_in_lieu_basis": "the last close before the effective date, adjusted for"
                " the consolidation"
            },
            "fr": {
                "cash_in_lieu_basis": "le dernier cours de clôture avant la date d’entrée en"
                " vigueur, rajusté pour le regroupement"
            },
        },
    }


def hou_cash_in_lieu(effective: date) -> Terms:
    return {
        "event": {"kind": "cash_in_lieu", "prices": {"HOU": "9.00"}},
        "effective_date": effective,
    }


def pre(effective: date | None) -> Terms:
    return {
        "event": {"kind": "split", "new": "1", "old": "100000"},
        "effective_date": effective,
        "position_limit": "25000",
        "round_cash_up": True,
        "reference_price": "0.0004237",
        "prices_after": {"PRE": "42.37"},
        "example_contracts": ["1400", "600"],
        "wording": {
            "en": {
                "background": "The consolidation is part of the company’s plan of"
                " compromise and arrangement."
            },
            "fr": {
                "background": "Le regroupement fait partie du plan de transaction et"
                " d’arrangement de la société."
            },
        },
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
        "wording": {
            "en": {
                "background": "The cum price is the share’s close in London on the"
                " last day before the effective date."
            },
            "fr": {
                "background": "Le cours avant détachement est la clôture de l’action à"
                " Londres la veille de l’entrée en vigueur."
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
        "securities": {"WLT": {"name": "Walter Energy, Inc."}},
        "reference_price": "11.85",
        "prices_after": {"WLT": "131.50"},
        "wording": {
            "en": {
                "cash_in_lieu_basis": "the volume-weighted average price of WLT over five"
                " trading days, in Canadian dollars"
            },
            "fr": {
                "cash_in_lieu_basis": "le cours moyen de WLT pondéré par le volume sur cinq"
                " séances, en dollars canadiens"
            },
        },
    }


def tzq(effective: date) -> Terms:
    keep = "The class symbol does not derive from the share’s, so it stays."
    return {
        "event": {"kind": "merger", "securities": {"TZC": "0.89731519", "XTR": "0.10268481"}},
        "effective_date": effective,
        "securities": {
            "TZC": {
                "name": "Trizec Canada subordinate voting shares",
                "name_fr": "Trizec Canada, actions à droit de vote subalterne",
            },
            "XTR": {
                "name": "Trizec Properties exchange certificates",
                "name_fr": "Trizec Properties, certificats d’échange",
            },
        },
        "overrides": [{"what": "symbol", "class": "TZQ", "value": "TZQ", "reason": keep}],
    }


def tzq_cash_in_lieu(effective: date) -> Terms:
    return {
        "event": {"kind": "cash_in_lieu", "prices": {"TZC": "25.10", "XTR": "25.3251"}},
        "effective_date": effective,
    }
