"""What search engines and link previews read."""

from typing import Any

from flask import Blueprint, Response, render_template
from flask.typing import ResponseReturnValue
from sqlalchemy import select

from shop.catalog.browsing import IS_GOODS, ON_SALE, categories
from shop.catalog.kitchens import open_kitchens
from shop.catalog.models import Product, Variant
from shop.catalog.pictures import WIDTHS
from shop.core.db import db
from shop.core.money import Money
from shop.shops.current import current_shop, find_shops, shop_url
from shop.shops.phrases import translated
from shop.web.access import PageRule, public
from shop.web.storefront.navigation import navigation
from shop.web.templating import public_picture_url, public_url

blueprint = Blueprint("discovery", __name__)

# A sitemap holds at most 50,000 addresses.
_MOST_PRODUCTS = 49_000


@blueprint.get("/sitemap.xml")
@public
def sitemap() -> ResponseReturnValue:
    nav = navigation()
    slugs = select(Product.slug).where(ON_SALE, IS_GOODS).order_by(Product.id).limit(_MOST_PRODUCTS)
    urls = [
        public_url("/"),
        public_url("/contact"),
        *([public_url("/plans")] if nav.memberships or nav.meal_plans else []),
        *(public_url(f"/pages/{slug}") for slug, _title in nav.pages),
        *(public_url(f"/meals/{kitchen.uid}") for kitchen in open_kitchens()),
        *(public_url("/", category=category.slug) for category in categories()),
        *(public_url(f"/products/{slug}") for slug in db.session.scalars(slugs)),
    ]
    return Response(
        render_template("storefront/sitemap.xml", urls=urls), mimetype="application/xml"
    )


@blueprint.get("/robots.txt")
@PageRule(needs_shop=False)
def robots() -> ResponseReturnValue:
    private = ("admin/", "account", "orders", "supplies/", "checkout")
    lines = [
        "User-agent: *",
        *(f"Disallow: {at}/{path}" for at in ("", "/s/*") for path in private),
    ]
    lines += [f"Sitemap: {shop_url(shop, '/sitemap.xml')}" for shop in find_shops()]
    return Response("\n".join(lines) + "\n", mimetype="text/plain")


@blueprint.app_template_global()
def structured_data(product: Product) -> dict[str, Any]:
    return {
        "@context": "https://schema.org",
        "@type": "Product",
        "name": translated(product.title),
        "description": translated(product.summary or product.title),
        "image": [public_picture_url(picture, WIDTHS[-1]) for picture in product.pictures],
        "offers": [_offer(variant) for variant in product.offered],
    }


def _offer(variant: Variant) -> dict[str, Any]:
    currency = current_shop().currency
    return {
        "@type": "Offer",
        "name": variant.label or variant.product.title,
        "sku": variant.sku,
        "price": str(Money(variant.price, currency)),
        "priceCurrency": currency,
        "availability": f"https://schema.org/{'OutOfStock' if variant.sold_out else 'InStock'}",
        "url": public_url(f"/products/{variant.product.slug}"),
    }
