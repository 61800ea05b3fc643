from flask import Blueprint, abort, flash, render_template, request, url_for
from flask.typing import ResponseReturnValue
from flask_babel import gettext as _
from sqlalchemy import select
from sqlalchemy.orm import selectinload

from shop.accounts.roles import Permission
from shop.catalog.browsing import matching
from shop.catalog.models import Listing, Product
from shop.catalog.translating import Translation, save_translations
from shop.core.paging import Page, page_of
from shop.core.scope import one
from shop.core.text import whole_number
from shop.shops.current import current_shop
from shop.shops.offered_languages import offer_languages
from shop.shops.phrases import translated_into
from shop.web.access import requires
from shop.web.backoffice.languages.sheet import entries_for
from shop.web.backoffice.languages.texts import TOPICS, may_be_in, of_product, worth_translating
from shop.web.backoffice.listing import search_text
from shop.web.responses import go_to, page_number, url_with
from shop.web.sessions import signed_in_user

blueprint = Blueprint("languages", __name__, url_prefix="/languages")

_PRODUCTS_ON_A_PAGE = 8


@blueprint.route("", methods=["GET", "POST"])
@requires(Permission.MANAGE_CATALOGUE)
def translate() -> ResponseReturnValue:
    user, language = signed_in_user(), _language()
    allowed = {key: topic for key, topic in TOPICS.items() if user.can(topic.permission)}
    topics = {key: worth_translating(topic.texts()) for key, topic in allowed.items()}
    topic, products = request.args.get("topic", ""), None
    if topic:
        texts = topics[topic] if topic in topics else abort(403 if topic in TOPICS else 404)
    else:
        products = _products()
        texts = worth_translating(text for each in products.rows for text in of_product(each))
    entries = entries_for(texts, language)
    for entry in entries:
        entry.read(request.form)
    is_refused = any(entry.error for entry in entries)
    if request.method == "POST" and not is_refused:
        typed = [
            Translation(each.text.source, each.typed, each.text.place)
            for each in entries
            if each.typed is not None
        ]
        save_translations(language, typed, by=user)
        flash(_("Saved."))
        return go_to(url_with())
    page = render_template(
        "backoffice/languages.html",
        into=language,
        topic=topic,
        topics={key: TOPICS[key].title for key, texts in topics.items() if texts},
        products=products,
        entries=entries,
    )
    return page, 422 if is_refused else 200


@blueprint.post("/offered")
@requires(Permission.MANAGE_SHOP)
def offer() -> ResponseReturnValue:
    offer_languages(request.form.getlist("language"), by=signed_in_user())
    flash(_("Saved."))
    return go_to(url_for(".translate"))


@blueprint.app_template_global()
def untranslated(product: Product) -> dict[str, int]:
    """How many of its texts each language lacks, of those that the shop translates into."""
    shop = current_shop()
    if not (used := [code for code in shop.languages if code in translated_into(shop)]):
        return {}
    own = [
        each for each in worth_translating(of_product(product)) if each.place.startswith("product")
    ]
    counts = {
        code: sum(
            not (each.stored or may_be_in(each.text, code)) for each in entries_for(own, code)
        )
        for code in used
    }
    return {code: count for code, count in counts.items() if count}


def _language() -> str:
    """The one asked for, or one that they have begun on, or any but the shop's own."""
    shop = current_shop()
    likely = (request.args.get("into"), *translated_into(shop), *shop.languages[1:])
    return next((code for code in likely if code and code in shop.languages), shop.language)


def _products() -> Page[Product]:
    if product_id := whole_number(request.args.get("product")):
        return Page([one(Product, Product.id == product_id)], 1, has_next=False)
    query = select(Product).where(Product.listing != Listing.ARCHIVED, *matching(search_text()))
    query = query.options(selectinload(Product.variants)).order_by(Product.id.desc())
    return page_of(query, page_number(), _PRODUCTS_ON_A_PAGE)
