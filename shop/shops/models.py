from datetime import date, datetime
from enum import StrEnum
from zoneinfo import ZoneInfo

from sqlalchemy import BigInteger, ForeignKey, String, UniqueConstraint, false
from sqlalchemy.orm import Mapped, mapped_column, relationship

from shop.core import clock
from shop.core.columns import CreatedAt, Currency, Document
from shop.core.db import Base
from shop.core.scope import ShopRecord
from shop.shops.languages import LANGUAGES
from shop.shops.mailing import Mailing
from shop.shops.selling_rules import (
    DEFAULT_TERMS,
    CashTerms,
    ContactNeeded,
    DeliveryArea,
    ShippingMethod,
    SupplyTerm,
    TaxRate,
)
from shop.shops.texting import Texting


class WalletMenu(StrEnum):
    SEND_MONEY = "send_money"
    PAYMENT = "payment"


class PaymentMethod(ShopRecord):
    """A way to pay that the shop has set up, with the account that receives the money."""

    __tablename__ = "payment_methods"
    __table_args__ = (UniqueConstraint("shop_id", "provider"),)

    provider: Mapped[str]
    enabled: Mapped[bool] = mapped_column(default=True)
    account: Mapped[str] = mapped_column(default="")
    account_name: Mapped[str] = mapped_column(default="")
    instructions: Mapped[str] = mapped_column(default="")
    # Which entry of a wallet's menu reaches the account. None where the shop has not said.
    wallet_menu: Mapped[WalletMenu | None]
    position: Mapped[int] = mapped_column(default=0)
    # A gateway's keys as JSON, encrypted.
    sealed_keys: Mapped[str] = mapped_column(default="")
    # The call for which the gateway refused them. A key may be good for some calls only.
    refused_call: Mapped[str | None]


class Shop(Base):
    __tablename__ = "shops"

    id: Mapped[int] = mapped_column(primary_key=True)
    slug: Mapped[str] = mapped_column(unique=True)
    # The name in its links, and one that is served but has yet to be seen to reach the shop.
    host: Mapped[str | None] = mapped_column(unique=True)
    wanted_host: Mapped[str | None]
    name: Mapped[str]
    tagline: Mapped[str] = mapped_column(default="")
    colour: Mapped[str] = mapped_column(String(7), default="#1d5c4b")
    # The name of a public picture.
    logo: Mapped[str] = mapped_column(default="")
    contact_email: Mapped[str] = mapped_column(default="")
    contact_phone: Mapped[str] = mapped_column(default="")
    # Address and tax number, as invoices print them.
    legal_details: Mapped[str] = mapped_column(default="")
    # Its market says which of these it has, and what they are called.
    tax_number: Mapped[str] = mapped_column(default="", server_default="")
    company_number: Mapped[str] = mapped_column(default="", server_default="")
    food_licence: Mapped[str] = mapped_column(default="", server_default="")
    # For whatever has no code of its own.
    goods_code: Mapped[str] = mapped_column(default="", server_default="")
    on_flat_scheme: Mapped[bool] = mapped_column(default=False, server_default=false())
    # The slug of the policy page that holds its own terms.
    terms_page: Mapped[str] = mapped_column(default="", server_default="")
    pays_returns: Mapped[bool] = mapped_column(default=False, server_default=false())
    # Shipping is taxed at the goods' rates, and not at the standard one.
    shipping_follows_goods: Mapped[bool] = mapped_column(default=False, server_default=false())
    country: Mapped[str] = mapped_column(String(2))
    currency: Mapped[Currency]
    time_zone: Mapped[str]
    language: Mapped[str] = mapped_column(default="en")
    # Those that it offers, besides that one in any case. None is all of them.
    other_languages: Mapped[tuple[str, ...] | None] = mapped_column(Document(tuple[str, ...]))
    # Changes with any translation of the merchant's words, so that every process forgets the old.
    phrases_stamp: Mapped[str | None]
    tax_included: Mapped[bool] = mapped_column(default=False)
    tax_name: Mapped[str] = mapped_column(default="")
    tax_rates: Mapped[tuple[TaxRate, ...]] = mapped_column(
        Document(tuple[TaxRate, ...]), default=()
    )
    shipping_methods: Mapped[tuple[ShippingMethod, ...]] = mapped_column(
        Document(tuple[ShippingMethod, ...]), default=()
    )
    delivery_areas: Mapped[tuple[DeliveryArea, ...]] = mapped_column(
        Document(tuple[DeliveryArea, ...]), default=()
    )
    cash_terms: Mapped[CashTerms] = mapped_column(Document(CashTerms), default=CashTerms())
    mailing: Mapped[Mailing] = mapped_column(Document(Mailing), default=Mailing())
    texting: Mapped[Texting] = mapped_column(Document(Texting), default=Texting())
    contact_needed: Mapped[ContactNeeded] = mapped_column(default=ContactNeeded.EMAIL)
    # Addresses are asked for and checked as their country writes them, and cash needs a phone.
    checks_details: Mapped[bool] = mapped_column(default=False)
    # Checkout offers a company and a tax number. An upgraded shop's does not, until it is asked to.
    invoices_businesses: Mapped[bool] = mapped_column(default=True, server_default=false())
    supply_terms: Mapped[tuple[SupplyTerm, ...]] = mapped_column(
        Document(tuple[SupplyTerm, ...]), default=DEFAULT_TERMS
    )
    # No longer sold, but still renewed for the supplies that are on them.
    former_terms: Mapped[tuple[SupplyTerm, ...]] = mapped_column(
        Document(tuple[SupplyTerm, ...]), default=(), server_default="[]"
    )
    hours_to_pay: Mapped[int] = mapped_column(default=48)
    grace_days: Mapped[int] = mapped_column(default=0)
    renewal_notice_days: Mapped[int] = mapped_column(default=7)
    test_payments: Mapped[bool] = mapped_column(default=False)
    require_totp: Mapped[bool] = mapped_column(default=False)
    cors_origins: Mapped[tuple[str, ...]] = mapped_column(Document(tuple[str, ...]), default=())
    firebase_project: Mapped[str] = mapped_column(default="")
    is_demo: Mapped[bool] = mapped_column(default=False)
    created_at: Mapped[CreatedAt]

    payment_methods: Mapped[list[PaymentMethod]] = relationship(
        lazy="joined", order_by=(PaymentMethod.position, PaymentMethod.id)
    )

    @property
    def zone(self) -> ZoneInfo:
        return ZoneInfo(self.time_zone)

    @property
    def languages(self) -> list[str]:
        """Its own comes first."""
        others = LANGUAGES if self.other_languages is None else self.other_languages
        return list(dict.fromkeys([self.language, *others]))

    @property
    def today(self) -> date:
        return clock.today(self.zone)

    def day_of(self, moment: datetime) -> date:
        return moment.astimezone(self.zone).date()

    def supply_term(self, days: int | None) -> SupplyTerm | None:
        return next((term for term in self.supply_terms if term.days == days), None)

    def kept_term(self, days: int) -> SupplyTerm:
        """A supply's own, whether or not it is still sold."""
        known = (term for term in (*self.supply_terms, *self.former_terms) if term.days == days)
        return next(known, SupplyTerm(days))

    @property
    def all_shipping_methods(self) -> list[ShippingMethod]:
        return [*self.shipping_methods, *(m for area in self.delivery_areas for m in area.methods)]

    @property
    def tax_class_names(self) -> dict[str, str]:
        return {rate.tax_class: rate.class_name for rate in self.tax_rates}

    def payment_method(self, provider: str | None) -> PaymentMethod | None:
        return next((m for m in self.payment_methods if m.provider == provider), None)


class FormerHost(Base):
    """A name that links were once made with, and so goes on being served."""

    __tablename__ = "former_hosts"

    name: Mapped[str] = mapped_column(primary_key=True)
    shop_id: Mapped[int] = mapped_column(ForeignKey("shops.id"))


class Counter(Base):
    __tablename__ = "counters"

    shop_id: Mapped[int] = mapped_column(ForeignKey("shops.id"), primary_key=True)
    name: Mapped[str] = mapped_column(primary_key=True)
    value: Mapped[int] = mapped_column(BigInteger)
