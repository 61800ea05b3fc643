"""Bringing evidence in: statements, with their mapping and preview."""

from typing import Any

from flask import Blueprint, abort, render_template, request, url_for
from flask.typing import ResponseReturnValue
from flask_babel import lazy_gettext as _l
from wtforms import FileField, SelectField

from shop.accounts.roles import Permission
from shop.core.errors import Refusal
from shop.core.paging import Page
from shop.core.scope import one
from shop.core.text import one_line
from shop.imports.payments.bank_files import BankFile
from shop.imports.payments.directions import words_to_ask_about
from shop.imports.payments.layouts import HOLDS, Direction, Holds, Layout, NeedsDirection
from shop.imports.tables import DateOrder, DecimalMark, Table, read_limited
from shop.payments.providers import PROVIDERS
from shop.reconciliation.intake import Result, take_in, tally_of
from shop.reconciliation.models import StatementUpload
from shop.reconciliation.statements import layout_for, remember_layout, statement_table
from shop.reconciliation.uploads import book_some, keep_upload, reading_of
from shop.shops.current import current_shop
from shop.web.access import requires
from shop.web.forms import Form, required
from shop.web.responses import go_to, page_number
from shop.web.sessions import signed_in_user

blueprint = Blueprint("statements", __name__, url_prefix="/money")

_ROWS_SHOWN = 200
_MOST_WORDS = 200
_DECIMAL_MARKS: dict[str, DecimalMark] = {".": ".", ",": ","}


class UploadForm(Form):
    provider = SelectField(_l("Account"))
    file = FileField(
        _l("Statement"),
        [required()],
        description=_l("CSV, Excel, CAMT.053 or MT940, up to 20 MB. Not a PDF."),
    )


@blueprint.route("/statements", methods=["GET", "POST"])
@requires(Permission.REVIEW_PAYMENTS)
def upload() -> ResponseReturnValue:
    form = UploadForm()
    methods = (PROVIDERS[method.provider] for method in current_shop().payment_methods)
    providers = [each for each in methods if each.is_transfer] or [PROVIDERS["bank"]]
    form.provider.choices = [(each.key, str(each.label)) for each in providers]
    if form.accepted():
        with form.showing_refusals():
            file = request.files.get("file") or abort(400)
            name = "".join(filter(str.isprintable, one_line(file.filename or "")))[:200]
            kept = keep_upload(name, read_limited(file.stream), form.provider.data)
            return go_to(url_for(".preview", uid=kept.uid))
    return form.page("backoffice/payments/upload.html")


@blueprint.get("/statements/<uid>")
@requires(Permission.REVIEW_PAYMENTS)
def preview(uid: str) -> ResponseReturnValue:
    kept = _upload(uid)
    if kept.lines_done or kept.booked_at:
        return render_template("backoffice/payments/booking.html", upload=kept)
    try:
        reading = reading_of(kept)
    except Refusal as refusal:
        return _mapping_page(kept, statement_table(kept.content), None, refusal)
    results = take_in(reading.lines, dry_run=True)
    return render_template(
        "backoffice/payments/preview.html", upload=kept, reading=reading, **_shown(results)
    )


@blueprint.route("/statements/<uid>/columns", methods=["GET", "POST"])
@requires(Permission.REVIEW_PAYMENTS)
def columns(uid: str) -> ResponseReturnValue:
    kept = _upload(uid)
    if kept.lines_done or kept.booked_at:
        return go_to(url_for(".preview", uid=uid))
    table = statement_table(kept.content)
    if isinstance(table, BankFile):
        return go_to(url_for(".preview", uid=uid))
    if request.method == "GET":
        return _mapping_page(kept, table, None, None)
    layout = _posted_layout(table)
    try:
        remember_layout(table, layout)
    except Refusal as refusal:
        return _mapping_page(kept, table, layout, refusal), 422
    return go_to(url_for(".preview", uid=uid))


@blueprint.post("/statements/<uid>/booking")
@requires(Permission.REVIEW_PAYMENTS)
def book(uid: str) -> ResponseReturnValue:
    book_some(_upload(uid), by=signed_in_user())
    return go_to(url_for(".preview", uid=uid))


def _upload(uid: str) -> StatementUpload:
    return one(StatementUpload, StatementUpload.uid == uid)


def _shown(results: list[Result]) -> dict[str, Any]:
    wanted, number = request.args.get("outcome"), page_number()
    chosen = [result for result in results if not wanted or result.outcome == wanted]
    end = number * _ROWS_SHOWN
    page = Page(chosen[end - _ROWS_SHOWN : end], number, has_next=len(chosen) > end)
    return {"page": page, "tally": tally_of(results)}


def _posted_layout(table: Table) -> Layout:
    form = request.form
    words = enumerate(form.getlist("word")[:_MOST_WORDS])
    answers = [(word[:60], form.get(f"word-{at}")) for at, word in words if word.isprintable()]
    try:
        return Layout(
            tuple(
                Holds(form.get(f"column-{i}", Holds.NOTHING)) for i in range(len(table.headings))
            ),
            DateOrder(form["dates"]) if form.get("dates") else None,
            _DECIMAL_MARKS.get(form.get("decimal", "")),
            Direction(form["unsigned"]) if form.get("unsigned") else None,
            tuple((word, Direction(answer)) for word, answer in answers if answer),
        )
    except ValueError:
        abort(400)


def _mapping_page(
    kept: StatementUpload, table: Table, layout: Layout | None, refusal: Refusal | None
) -> str:
    layout = layout or layout_for(table)
    return render_template(
        "backoffice/payments/columns.html",
        upload=kept,
        table=table,
        layout=layout,
        choices=HOLDS,
        words=words_to_ask_about(table, layout),
        refusal=refusal,
        asks_direction=isinstance(refusal, NeedsDirection),
    )
