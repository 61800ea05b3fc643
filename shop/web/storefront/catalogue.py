from flask import Blueprint, abort, render_template, request
from flask.typing import ResponseReturnValue

from shop.catalog.browsing import Sort, browse, categories, goods_at, suggestions
from shop.catalog.markup import to_html
from shop.core.text import whole_number
from shop.sales.quoting.plan_offer import first_offers
from shop.shops.current import find_shops, shop_if_any, shop_url
from shop.shops.phrases import translation_of
from shop.web.access import PageRule, public
from shop.web.forms import chosen
from shop.web.responses import go_to, page_number, page_or_fragment
from shop.web.storefront.cards import cards_of, prices_for_member
from shop.web.storefront.navigation import navigation
from shop.web.storefront.pickers import Pickers

blueprint = Blueprint("catalogue", __name__)
blueprint.add_app_template_global(cards_of)
blueprint.add_app_template_global(prices_for_member)


@blueprint.get("/")
@PageRule(needs_shop=False)
def home() -> ResponseReturnValue:
    if shop_if_any() is None:
        return _list_shops()
    known = categories()
    slug = request.args.get("category")
    category = next((c for c in known if c.slug == slug), None) or (abort(404) if slug else None)
    search = request.args.get("q", "")[:100]
    sort, in_stock = chosen(Sort, request.args.get("sort")), "in_stock" in request.args
    products = browse(
        category=category, search=search, page=page_number(), sort=sort, in_stock=in_stock
    )
    return page_or_fragment(
        "storefront/catalogue/home.html",
        "storefront/catalogue/_results.html",
        products=products,
        sort=sort,
        in_stock=in_stock,
        categories=known,
        category=category,
        search=search,
        offers=[] if navigation().goods else first_offers(),
    )


@blueprint.get("/products/<slug>")
@public
def product(slug: str) -> ResponseReturnValue:
    found = goods_at(slug)
    pickers = Pickers(found)
    description = translation_of(found.description_html)
    return render_template(
        "storefront/catalogue/product.html",
        product=found,
        pickers=pickers,
        variant=pickers.first_shown(whole_number(request.args.get("variant"))),
        description=to_html(description) if description else found.description_html,
        suggested=suggestions([found.id], category_id=found.category_id),
    )


def _list_shops() -> ResponseReturnValue:
    shops = [(shop, shop_url(shop) if shop.host else f"/s/{shop.slug}/") for shop in find_shops()]
    return go_to(shops[0][1]) if len(shops) == 1 else render_template("shops.html", shops=shops)
