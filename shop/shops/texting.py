"""How a shop sends text messages, and which."""

from dataclasses import dataclass
from enum import StrEnum


class SmsRoute(StrEnum):
    NONE = "none"
    ANDROID = "android"
    TWILIO = "twilio"
    HTTP = "http"


class Sending(StrEnum):
    """How the fields of a provider's own request travel."""

    FORM = "form"
    JSON = "json"
    QUERY = "query"


class NoticeKind(StrEnum):
    PLACED = "placed"
    PAYMENTS = "payments"
    SHIPPED = "shipped"
    CHANGES = "changes"
    PLANS = "plans"


@dataclass(frozen=True, slots=True)
class Texting:
    route: SmsRoute = SmsRoute.NONE
    url: str = ""
    user: str = ""
    sealed_secret: str = ""
    sender: str = ""
    # For `HTTP`: JSON objects with placeholders, and what a good answer holds.
    sending: Sending = Sending.FORM
    fields: str = ""
    headers: str = ""
    good_answer: str = ""

    notices: tuple[NoticeKind, ...] = (
        NoticeKind.PLACED,
        NoticeKind.PAYMENTS,
        NoticeKind.SHIPPED,
        NoticeKind.PLANS,
    )
    beside_email: bool = False
    daily_cap: int = 200
    # With none, the shop's own.
    countries: tuple[str, ...] = ()

    @property
    def sends_only_codes(self) -> bool:
        """India's carriers take only registered wordings, which the provider then fills in."""
        return self.route is SmsRoute.HTTP and "{text}" not in self.fields
