from adjustments.book.models.journal import (
    ClassChange,
    PositionChange,
    Posting,
    SecurityChange,
    SeriesChange,
)
from adjustments.book.models.listings import ContractClass, Holding, MarketClosure, Security, Venue
from adjustments.book.models.names import NameChange
from adjustments.book.models.positions import Account, Position, Series

__all__ = [
    "Account",
    "ClassChange",
    "ContractClass",
    "Holding",
    "MarketClosure",
    "NameChange",
    "Position",
    "PositionChange",
    "Posting",
    "Security",
    "SecurityChange",
    "Series",
    "SeriesChange",
    "Venue",
]
