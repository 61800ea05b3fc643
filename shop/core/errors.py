"""Errors whose message is written for the person who caused them."""


class Refusal(Exception):
    """The request breaks a rule of the shop. Nothing was changed."""

    def __init__(self, message: str, *, field: str | None = None) -> None:
        super().__init__(message)
        self.message = message
        self.field = field


class NotFound(Exception):
    """No such record, or it belongs to another shop or customer."""


class TooManyAttempts(Refusal):
    def __init__(self, message: str, *, retry_after: int) -> None:
        super().__init__(message)
        self.retry_after = retry_after


class SetupError(Exception):
    """The install cannot start as configured. The message is one line for the operator."""
