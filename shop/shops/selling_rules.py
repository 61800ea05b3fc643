"""Supply terms, tax rates, delivery and cash on delivery.

Every price needs them, so they are stored on the shop's row and cost no query of their own.
"""

from collections.abc import Iterable
from dataclasses import dataclass
from decimal import Decimal
from enum import StrEnum

from shop.pricing.basket import Term

STANDARD_TAX_CLASS = "standard"
UNTAXED_CLASS = "none"


@dataclass(frozen=True, slots=True)
class SupplyTerm:
    days: int
    discount_percent: Decimal = Decimal(0)
    features: tuple[str, ...] = ()
    recommended: bool = False

    @property
    def priced(self) -> Term:
        return Term(self.days, self.discount_percent)


DEFAULT_TERMS = (
    SupplyTerm(30, features=("Cancel anytime", "Free shipping")),
    SupplyTerm(60, features=("Cancel anytime", "Free shipping")),
    SupplyTerm(
        90,
        Decimal(15),
        ("15% discount", "Cancel anytime", "Free shipping", "Priority support", "Best value"),
        recommended=True,
    ),
    SupplyTerm(180, features=("Cancel anytime", "Free shipping", "Priority support")),
)


@dataclass(frozen=True, slots=True)
class TaxRate:
    percent: Decimal
    # What products know the class by: its first name, which outlasts any later one.
    tax_class: str = STANDARD_TAX_CLASS
    country: str | None = None
    renamed_to: str = ""

    @property
    def class_name(self) -> str:
        return self.renamed_to or self.tax_class


def tax_percent(rates: Iterable[TaxRate], tax_class: str, country: str) -> Decimal:
    """The class's rate for that country, else for any country, else the standard rate."""
    if tax_class == UNTAXED_CLASS:
        return Decimal(0)
    known = {(rate.tax_class, rate.country): rate.percent for rate in rates}
    for wanted in (tax_class, STANDARD_TAX_CLASS):
        for place in (country, None):
            if (wanted, place) in known:
                return known[wanted, place]
    return Decimal(0)


@dataclass(frozen=True, slots=True)
class ShippingMethod:
    name: str
    price: int = 0
    free_above: int | None = None
    countries: tuple[str, ...] = ()
    description: str = ""
    # The customer fetches it, so it needs no address and is offered everywhere.
    pickup: bool = False
    # Empty until it is renamed.
    key: str = ""

    @property
    def id(self) -> str:
        """What orders and supplies know it by: its first name, which outlasts any later one."""
        return self.key or self.name

    def reaches(self, country: str) -> bool:
        return not self.countries or country in self.countries


@dataclass(frozen=True, slots=True)
class DeliveryArea:
    """An address in it gets these methods instead of the shop's general ones."""

    key: str
    name: str
    countries: tuple[str, ...]
    regions: tuple[str, ...] = ()
    postcodes: tuple[str, ...] = ()
    takes_cash: bool = True
    # With none, nothing is delivered there.
    methods: tuple[ShippingMethod, ...] = ()


class Advance(StrEnum):
    NONE = "none"
    DELIVERY = "delivery"
    FIXED = "fixed"


@dataclass(frozen=True, slots=True)
class CashTerms:
    fee: int = 0
    # What has to come by transfer before goods are sent.
    advance: Advance = Advance.NONE
    advance_amount: int = 0
    confirm_by_phone: bool = False


class ContactNeeded(StrEnum):
    EMAIL = "email"
    PHONE = "phone"
    EITHER = "either"
