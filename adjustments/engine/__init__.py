"""The arithmetic of adjustments: exact, explained, and free of Django.

The names here are public; docs/terms.md describes them. The modules behind them are not.
"""

from adjustments.engine.documents import calculate
from adjustments.engine.shelf import Shelf

__all__ = ["Shelf", "calculate"]
