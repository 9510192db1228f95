"""The one way in which a business verb says no."""


class Refused(Exception):
    """The request cannot be carried out, and nothing was changed.

    ``message`` names the cause in the user's language, ``code`` is stable for programs, and
    ``field`` is the dotted path of the input at fault, if there is one.
    """

    def __init__(self, message: str, *, code: str = "invalid_input", field: str = "") -> None:
        super().__init__(message)
        self.message, self.code, self.field = message, code, field


class Conflict(Refused):
    """The request was made against a state that has since changed."""

    def __init__(self, message: str, *, code: str = "conflict") -> None:
        super().__init__(message, code=code)
