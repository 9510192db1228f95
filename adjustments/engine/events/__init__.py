"""Corporate events. Each says, in one place, what one old share becomes and what its ratio is."""

from adjustments.engine.events.base import ONE, ZERO, Entitlement, Event, Share, scaled
from adjustments.engine.events.distributions import CashDistribution, Rights, SpinOff
from adjustments.engine.events.follow_ups import (
    CashInLieu,
    Correction,
    FinalCash,
    Restatement,
    RightsExpiry,
)
from adjustments.engine.events.shares import (
    Information,
    LotChange,
    NewIdentifiers,
    Rename,
    SharesCancelled,
    Split,
    StockDividend,
)
from adjustments.engine.events.takeovers import Election, Merger

FOLLOW_UPS = (CashInLieu.kind, RightsExpiry.kind, FinalCash.kind)
NOTICE_ONLY = (Information.kind, NewIdentifiers.kind)

__all__ = [
    "FOLLOW_UPS",
    "NOTICE_ONLY",
    "ONE",
    "ZERO",
    "CashDistribution",
    "CashInLieu",
    "Correction",
    "Election",
    "Entitlement",
    "Event",
    "FinalCash",
    "Information",
    "LotChange",
    "Merger",
    "NewIdentifiers",
    "Rename",
    "Restatement",
    "Rights",
    "RightsExpiry",
    "Share",
    "SharesCancelled",
    "SpinOff",
    "Split",
    "StockDividend",
    "scaled",
]
