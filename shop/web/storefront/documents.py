"""Things to read: contact details, policy pages, and an order's invoices."""

from flask import Blueprint, render_template
from flask.typing import ResponseReturnValue

from shop.core.scope import one
from shop.orders.invoices import invoices_of
from shop.shops.pages import InfoPage
from shop.web.access import public
from shop.web.invoices import invoice_download
from shop.web.storefront.orders import visible_order

blueprint = Blueprint("documents", __name__)
blueprint.add_app_template_global(invoices_of)


@blueprint.get("/contact")
@public
def contact() -> ResponseReturnValue:
    return render_template("storefront/contact.html")


@blueprint.get("/pages/<slug>")
@public
def page(slug: str) -> ResponseReturnValue:
    return render_template("storefront/page.html", page=one(InfoPage, InfoPage.slug == slug))


@blueprint.get("/orders/<token>/invoices/<uid>.pdf")
@public
def invoice(token: str, uid: str) -> ResponseReturnValue:
    return invoice_download(visible_order(token), uid)
