"""Downloads of the shop's books, streamed as they are read."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from datetime import date
from typing import Any

from flask import Blueprint, Response, abort, current_app, render_template, request
from flask.typing import ResponseReturnValue
from flask_babel import gettext as _
from flask_babel import lazy_gettext as _l

from shop.accounts.roles import Permission
from shop.audit.log import record
from shop.core.errors import Refusal
from shop.core.transactions import transaction
from shop.reports import product_export, sales_export
from shop.reports.period import EARLIEST, LATEST, Period
from shop.reports.spreadsheet import Rows, csv_chunks
from shop.shops.current import current_shop, inside
from shop.web.access import requires
from shop.web.sessions import signed_in_user

blueprint = Blueprint("exports", __name__, url_prefix="/export")


@dataclass(frozen=True)
class Export:
    title: Any
    explanation: Any
    rows: Callable[[Period], Rows]


EXPORTS = {
    "orders": Export(
        _l("Orders"), _l("Each order with its items, totals and balance."), sales_export.orders
    ),
    "payments": Export(
        _l("Payments"),
        _l("Money received, and refunds as negative amounts."),
        sales_export.payments,
    ),
    "tax": Export(
        _l("Tax totals"),
        _l("By month and rate, from invoices and credit notes."),
        sales_export.tax_totals,
    ),
    "customers": Export(
        _l("Customers"), _l("Accounts, by the day they registered."), sales_export.customers
    ),
    "products": Export(
        _l("Products"),
        _l("All goods, whatever the dates. Edit the file and import it again."),
        product_export.products,
    ),
}


@blueprint.get("")
@requires(Permission.VIEW_REPORTS)
def index() -> ResponseReturnValue:
    return render_template("backoffice/exports.html", exports=EXPORTS)


@blueprint.get("/<name>.csv")
@requires(Permission.VIEW_REPORTS)
def download(name: str) -> ResponseReturnValue:
    export, shop = EXPORTS.get(name) or abort(404), current_shop()
    period = Period(_day("from", EARLIEST), _day("to", LATEST))
    if period.first > period.last:
        raise Refusal(_("The first day is after the last day."))
    with transaction(books=False):
        record("export.downloaded", name, by=signed_in_user())
    chunks = csv_chunks(export.rows(period), decimal_comma=request.args.get("decimal") == "comma")
    response = Response(_in_shop(chunks), mimetype="text/csv")
    file_name = f"{shop.slug}-{name}-{shop.today}.csv"
    response.headers.set("Content-Disposition", "attachment", filename=file_name)
    return response


def _day(name: str, otherwise: date) -> date:
    if not (text := request.args.get(name)):
        return otherwise
    try:
        return min(max(date.fromisoformat(text), EARLIEST), LATEST)
    except ValueError:
        raise Refusal(_("Write dates as year, month and day, such as 2027-03-31.")) from None


def _in_shop(chunks: Iterator[bytes]) -> Iterator[bytes]:
    """The request is over by now. Each chunk gets a context, so a slow reader holds nothing."""
    shop, new_context = current_shop(), current_app.app_context

    def next_chunk() -> bytes:
        with new_context(), inside(shop):
            return next(chunks, b"")

    return iter(next_chunk, b"")
