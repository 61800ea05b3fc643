from flask import Blueprint, abort, render_template, request
from flask.typing import ResponseReturnValue

from shop.catalog.browsing import IS_GOODS, browse, categories, product_on_sale, suggestions
from shop.catalog.models import Product
from shop.sales.quoting.plan_offer import first_offers
from shop.shops.current import find_shops, shop_if_any, shop_url
from shop.web.access import PageRule, public
from shop.web.responses import go_to, page_number, page_or_fragment
from shop.web.storefront.navigation import navigation

blueprint = Blueprint("catalogue", __name__)


@blueprint.get("/")
@PageRule(needs_shop=False)
def home() -> ResponseReturnValue:
    if shop_if_any() is None:
        return _list_shops()
    known = categories()
    slug = request.args.get("category")
    category = next((c for c in known if c.slug == slug), None) or (abort(404) if slug else None)
    search = request.args.get("q", "")[:100]
    return page_or_fragment(
        "storefront/catalogue/home.html",
        "storefront/catalogue/_results.html",
        products=browse(category=category, search=search, page=page_number()),
        categories=known,
        category=category,
        search=search,
        offers=[] if navigation().goods else first_offers(),
    )


@blueprint.get("/products/<slug>")
@public
def product(slug: str) -> ResponseReturnValue:
    found = product_on_sale(Product.slug == slug, IS_GOODS)
    return render_template(
        "storefront/catalogue/product.html",
        product=found,
        suggested=suggestions([found.id], category_id=found.category_id),
    )


def _list_shops() -> ResponseReturnValue:
    shops = [(shop, shop_url(shop) if shop.host else f"/s/{shop.slug}/") for shop in find_shops()]
    return go_to(shops[0][1]) if len(shops) == 1 else render_template("shops.html", shops=shops)
