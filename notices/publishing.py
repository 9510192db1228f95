"""Queues and publishes notices."""

from datetime import datetime
from typing import Any


class Publisher:
    def wording(self, *, action: Any, report: Any) -> str:
        return ""

    def signed_off(self, *, action: Any, sign_off: Any, now: datetime) -> None: ...

    def applied(self, *, action: Any, application: Any, now: datetime) -> None: ...
