"""A shop's own mail service. Without one, it uses the install's."""

from dataclasses import dataclass
from enum import StrEnum


class Security(StrEnum):
    STARTTLS = "starttls"
    TLS = "tls"


@dataclass(frozen=True, slots=True)
class Mailing:
    host: str = ""
    port: int = 587
    security: Security = Security.STARTTLS
    user: str = ""
    sealed_password: str = ""
    # With none, the shop's contact email.
    sender: str = ""
