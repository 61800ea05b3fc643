from datetime import datetime
from decimal import Decimal
from enum import StrEnum

from sqlalchemy import (
    BigInteger,
    CheckConstraint,
    ColumnElement,
    ForeignKey,
    Index,
    UniqueConstraint,
    event,
    select,
    text,
)
from sqlalchemy.orm import Mapped, mapped_column, relationship

from shop.catalog.kitchens import Course, Kitchen, MealWindow, Menu
from shop.catalog.options import OptionLists, lists_of
from shop.catalog.pictures import Picture, picture_for
from shop.core.columns import CreatedAt, Document, Minor, Uid
from shop.core.scope import ShopRecord
from shop.shops.selling_rules import STANDARD_TAX_CLASS

FEW_LEFT = 5
_UNINDEXED = text("search_text = ''")


class Listing(StrEnum):
    PUBLISHED = "published"
    DRAFT = "draft"
    ARCHIVED = "archived"


class Pack(StrEnum):
    """Sachets are a supply, priced per 30 days. A pouch is bought once."""

    SACHETS = "sachets"
    POUCH = "pouch"


# A table's name, a row's id and a column's name.
Cell = tuple[str, int, str]


class OpenEdition(ShopRecord):
    """An import that is being written. See `editions.py`."""

    __tablename__ = "open_editions"
    __table_args__ = (UniqueConstraint("shop_id"),)

    # Random, since rows keep it for good and it must never come round again.
    number: Mapped[int] = mapped_column(BigInteger, unique=True)
    writer: Mapped[str]
    seen_at: Mapped[datetime]
    edited: Mapped[frozenset[Cell]] = mapped_column(Document(frozenset[Cell]))


_OPEN_NUMBERS = select(OpenEdition.__table__.c.number)


class Importable(ShopRecord):
    """No query sees it while the edition that brought it is open."""

    __abstract__ = True

    edition: Mapped[int] = mapped_column(BigInteger, default=0, server_default="0", deferred=True)

    @classmethod
    def is_shown(cls) -> ColumnElement[bool]:
        return cls.edition.not_in(_OPEN_NUMBERS)

    @classmethod
    def is_within(cls, shop_id: ColumnElement[int]) -> ColumnElement[bool]:
        return (cls.shop_id == shop_id) & cls.is_shown()


class Category(Importable):
    __tablename__ = "categories"
    __table_args__ = (UniqueConstraint("shop_id", "slug"),)

    name: Mapped[str]
    slug: Mapped[str]
    position: Mapped[int] = mapped_column(default=0)


class Product(Importable):
    """Goods, or a dish when it belongs to a kitchen."""

    __tablename__ = "products"
    __table_args__ = (
        UniqueConstraint("shop_id", "slug"),
        Index("products_on_sale", "shop_id", "listing", "kitchen_id", "id"),
        Index("products_by_price", "shop_id", "listing", "lowest_price", "id"),
        Index("products_to_index", "id", sqlite_where=_UNINDEXED, postgresql_where=_UNINDEXED),
        Index(None, "category_id", "listing", "id"),
    )

    uid: Mapped[Uid]
    slug: Mapped[str]
    title: Mapped[str]
    summary: Mapped[str] = mapped_column(default="")
    description_html: Mapped[str] = mapped_column(default="")
    # None when the description came as HTML, as an imported one does.
    description_typed: Mapped[str | None]
    # The order of its options and their values. The variants say which there are.
    option_order: Mapped[OptionLists] = mapped_column(Document(OptionLists), default=dict)
    # `search/indexing.py` keeps these two: the words that it is filed under, and what it sorts by.
    search_text: Mapped[str] = mapped_column(default="")
    lowest_price: Mapped[Minor] = mapped_column(default=0)
    listing: Mapped[Listing] = mapped_column(default=Listing.PUBLISHED)
    category_id: Mapped[int | None] = mapped_column(ForeignKey("categories.id"))
    tax_class: Mapped[str] = mapped_column(default=STANDARD_TAX_CLASS)
    # Such as India's HSN or SAC.
    goods_code: Mapped[str] = mapped_column(default="", server_default="")
    needs_shipping: Mapped[bool] = mapped_column(default=True)
    pictures: Mapped[tuple[Picture, ...]] = mapped_column(Document(tuple[Picture, ...]), default=())
    kitchen_id: Mapped[int | None] = mapped_column(ForeignKey("kitchens.id"), index=True)
    menu: Mapped[Menu | None]
    course: Mapped[Course | None]
    only_window: Mapped[MealWindow | None]
    created_at: Mapped[CreatedAt]

    category: Mapped[Category | None] = relationship()
    kitchen: Mapped[Kitchen | None] = relationship()
    variants: Mapped[list["Variant"]] = relationship(
        back_populates="product", order_by="Variant.id"
    )

    @property
    def offered(self) -> list["Variant"]:
        return [variant for variant in self.variants if not variant.archived]

    @property
    def option_lists(self) -> OptionLists:
        return lists_of((each.options or {} for each in self.offered), self.option_order or {})

    @property
    def is_supply(self) -> bool:
        return any(variant.pack or variant.capsules for variant in self.offered)

    @property
    def cheapest(self) -> "Variant | None":
        return min(self.offered, key=lambda variant: variant.price, default=None)

    @property
    def sold_out(self) -> bool:
        return all(variant.sold_out for variant in self.offered)


@event.listens_for(Product.description_html, "set")
def _forget_what_was_typed(product: Product, *_change: object) -> None:
    product.description_typed = None


class Variant(Importable):
    __tablename__ = "variants"
    __table_args__ = (
        CheckConstraint("stock >= 0", name="stock_not_negative"),
        CheckConstraint("price >= 0", name="price_not_negative"),
        Index(None, "shop_id", "sku"),
    )

    product_id: Mapped[int] = mapped_column(ForeignKey("products.id"), index=True)
    sku: Mapped[str] = mapped_column(default="")
    # Such as {"Colour": "Sage", "Size": "M"}.
    options: Mapped[dict[str, str]] = mapped_column(Document(dict[str, str]), default=dict)
    pack: Mapped[Pack | None]
    capsules: Mapped[int | None]
    price: Mapped[Minor]
    original_price: Mapped[Minor | None]
    # What is still free to sell; None when stock is not tracked. Sachets count in 30-day packs.
    stock: Mapped[int | None]
    # What orders have taken and not given back. `shop check` holds it against their lines.
    stock_taken: Mapped[int] = mapped_column(default=0)
    archived: Mapped[bool] = mapped_column(default=False)

    product: Mapped[Product] = relationship(back_populates="variants")

    @property
    def label(self) -> str:
        return variant_label(self.options)

    @property
    def picture(self) -> Picture | None:
        return picture_for(self.product.pictures, self.options)

    @property
    def sold_out(self) -> bool:
        return self.stock == 0

    @property
    def running_low(self) -> bool:
        return self.stock is not None and self.stock <= FEW_LEFT

    @property
    def is_reduced(self) -> bool:
        return (self.original_price or 0) > self.price


def variant_label(options: dict[str, str]) -> str:
    return " / ".join(options.values())


class Tier(ShopRecord):
    """A level of membership, with its discount on everything that has no member price."""

    __tablename__ = "tiers"
    __table_args__ = (
        UniqueConstraint("shop_id", "name"),
        CheckConstraint("percent BETWEEN 0 AND 100000", name="percent_in_range"),
    )

    name: Mapped[str]
    percent: Mapped[Decimal] = mapped_column(default=Decimal(0))


class MemberPrice(ShopRecord):
    __tablename__ = "member_prices"
    __table_args__ = (
        UniqueConstraint("variant_id", "tier_id"),
        CheckConstraint("percent BETWEEN 0 AND 100000 AND amount >= 0", name="in_range"),
        CheckConstraint("percent = 0 OR amount = 0", name="percent_or_amount"),
    )

    tier_id: Mapped[int] = mapped_column(ForeignKey("tiers.id"))
    variant_id: Mapped[int] = mapped_column(ForeignKey("variants.id"))
    percent: Mapped[Decimal] = mapped_column(default=Decimal(0))
    amount: Mapped[Minor] = mapped_column(default=0)

    tier: Mapped[Tier] = relationship()
    variant: Mapped[Variant] = relationship()
