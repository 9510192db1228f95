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
from adjustments.book.models.seals import AccountRecord, PostingSeal, Seal, SeriesRecord

__all__ = [
    "Account",
    "AccountRecord",
    "ClassChange",
    "ContractClass",
    "Holding",
    "MarketClosure",
    "NameChange",
    "Position",
    "PositionChange",
    "Posting",
    "PostingSeal",
    "Seal",
    "Security",
    "SecurityChange",
    "Series",
    "SeriesChange",
    "SeriesRecord",
    "Venue",
]
