from pydantic import Field
from sqlalchemy import select
from sqlalchemy.orm import selectinload

from shop.catalog.models import Product
from shop.core.db import db
from shop.shops.current import current_shop
from shop.trades.editing import LARGEST_ID
from shop.web.api.callers import Who, calling_key
from shop.web.api.dialects import TRADES
from shop.web.api.routes import Api
from shop.web.api.shapes import Output, as_text, image_url
from shop.web.api.trades.answers import BatchResult, ItemBrief, brief_of
from shop.web.api.trades.batch import run_batch
from shop.web.api.trades.operations import Batch, ItemIds, explain

api = Api("trades", TRADES, explain)

# Clients compare stock with a quantity, so stock that is not tracked is still a number.
PLENTY = 999_999


class ItemVariant(Output):
    id: int
    sku: str | None
    options: dict[str, str]
    price: str
    stock: int | None


class CatalogueItem(ItemBrief):
    stock: int = Field(description=f"{PLENTY} when stock is not tracked.")
    stock_tracked: bool
    description: str
    images: list[str]
    status: str
    space_id: int
    currency: str
    variants: list[ItemVariant]


@api.route("POST", "/trades/batch", Who.SERVER)
def trades_batch(body: Batch) -> BatchResult:
    """Create, change, read and delete trades

    Up to 100 operations run in order, all or none. An unknown ref or a failed operation is a 500.
    """
    return run_batch(body, source=f"API key {calling_key().name}")


@api.route("POST", "/items/batch-read", Who.SERVER, preview=True)
def read_items(body: ItemIds) -> list[CatalogueItem]:
    """Read products by id

    Price, SKU and stock are the first variant's. Unknown ids are left out.
    """
    ids = [each for each in dict.fromkeys(body.ids) if each <= LARGEST_ID]
    query = select(Product).where(Product.id.in_(ids)).options(selectinload(Product.variants))
    found = {product.id: product for product in db.session.scalars(query) if product.variants}
    return [_item(found[each]) for each in ids if each in found]


def _item(product: Product) -> CatalogueItem:
    main, currency = (product.offered or product.variants)[0], current_shop().currency
    return CatalogueItem(
        stock=PLENTY if main.stock is None else main.stock,
        stock_tracked=main.stock is not None,
        description=product.summary,
        images=[image_url(picture) for picture in product.pictures],
        status=product.listing,
        space_id=product.shop_id,
        currency=currency,
        variants=[
            ItemVariant(
                id=variant.id,
                sku=variant.sku or None,
                options=variant.options,
                price=as_text(variant.price, currency),
                stock=variant.stock,
            )
            for variant in product.offered
        ],
        **dict(brief_of(main)),
    )
