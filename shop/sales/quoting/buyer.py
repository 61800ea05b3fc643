from dataclasses import dataclass

from shop.accounts.models import User
from shop.core.contact import Address


@dataclass(frozen=True, slots=True)
class Buyer:
    """Who is ordering. A price needs only the account or the email."""

    customer_id: int | None = None
    email: str | None = None
    name: str = ""
    phone: str = ""
    address: Address | None = None
    note: str = ""
    billing_address: Address | None = None
    # When they are not the one at the screen.
    language: str | None = None
    company: str = ""
    tax_number: str = ""

    @classmethod
    def of(cls, customer: User | None) -> "Buyer":
        if customer is None:
            return cls()
        return cls(customer.id, customer.email, customer.name, customer.phone)
