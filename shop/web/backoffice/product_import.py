"""Upload a product file, look at what it would change, and import it."""

from flask import Blueprint, abort, render_template, request, url_for
from flask.typing import ResponseReturnValue
from flask_babel import gettext as _
from flask_babel import lazy_gettext as _l
from sqlalchemy import select
from wtforms import FileField, SelectField

from shop.accounts.roles import Permission
from shop.core.db import db
from shop.core.errors import Refusal
from shop.core.scope import one
from shop.imports.products import uploads
from shop.imports.products.columns import FIELDS, NOTHING, guess_columns
from shop.imports.products.models import ProductImport
from shop.imports.products.pictures import failed_pictures, picture_counts
from shop.imports.products.reading import product_table
from shop.imports.tables import Table, read_limited
from shop.web.access import requires
from shop.web.forms import Form
from shop.web.responses import go_to, page_or_fragment
from shop.web.sessions import signed_in_user

blueprint = Blueprint("product_import", __name__, url_prefix="/import")

_RECENT = 10


class UploadForm(Form):
    file = FileField(
        _l("Product file"),
        description=_l("CSV or Excel, up to 20 MB and 200,000 rows."),
        render_kw={"accept": ".csv,.tsv,.txt,.xls,.xlsx"},
    )
    encoding = SelectField(
        _l("Text encoding"),
        description=_l("Change this only if letters look wrong in the preview."),
        default="",
        choices=lambda: [
            ("", _("Detect it")),
            ("cp1252", _("Western European")),
            ("cp1250", _("Central European")),
            ("cp1251", _("Cyrillic")),
            ("cp1253", _("Greek")),
            ("cp1254", _("Turkish")),
            ("cp1256", _("Arabic")),
            ("cp932", _("Japanese")),
            ("gbk", _("Simplified Chinese")),
            ("cp949", _("Korean")),
            ("mac_roman", _("Older Macs")),
        ],
    )


@blueprint.route("", methods=["GET", "POST"])
@requires(Permission.MANAGE_CATALOGUE)
def index() -> ResponseReturnValue:
    form = UploadForm()
    if form.accepted():
        with form.showing_refusals():
            if not (file := request.files.get("file")):
                raise Refusal(_("Choose a file."), field="file")
            name = "".join(filter(str.isprintable, file.filename or ""))[:200]
            data, encoding = read_limited(file.stream), form.encoding.data or None
            job = uploads.upload(data, name, by=signed_in_user(), encoding=encoding)
            return go_to(url_for(".show", uid=job.uid))
    recent = select(ProductImport).order_by(ProductImport.id.desc()).limit(_RECENT)
    return form.page(
        "backoffice/product_import/index.html", recent=db.session.scalars(recent).all()
    )


@blueprint.get("/<uid>")
@requires(Permission.MANAGE_CATALOGUE)
def show(uid: str) -> ResponseReturnValue:
    job = one(ProductImport, ProductImport.uid == uid)
    if job.report.question and job.can_map:
        return go_to(url_for(".columns", uid=uid))
    return page_or_fragment(
        "backoffice/product_import/show.html",
        "backoffice/product_import/_state.html",
        job=job,
        pictures=picture_counts(job.id),
        failed_pictures=failed_pictures(job.id),
    )


@blueprint.post("/<uid>")
@requires(Permission.MANAGE_CATALOGUE)
def confirm(uid: str) -> ResponseReturnValue:
    job = one(ProductImport, ProductImport.uid == uid)
    uploads.confirm(job, by=signed_in_user(), with_pictures="pictures" in request.form)
    return go_to(url_for(".show", uid=uid))


@blueprint.route("/<uid>/columns", methods=["GET", "POST"])
@requires(Permission.MANAGE_CATALOGUE)
def columns(uid: str) -> ResponseReturnValue:
    job = one(ProductImport, ProductImport.uid == uid)
    if not job.can_map:
        return go_to(url_for(".show", uid=uid))
    table = product_table(job.content or b"", job.encoding)
    if request.method == "GET":
        return _mapping_page(job, table, job.columns or guess_columns(table), job.report.question)
    chosen = tuple(request.form.get(f"column-{i}", NOTHING) for i in range(len(table.headings)))
    if not set(chosen) <= set(FIELDS):
        abort(400)
    try:
        uploads.set_columns(job, table, chosen)
    except Refusal as refusal:
        return _mapping_page(job, table, chosen, refusal.message), 422
    return go_to(url_for(".show", uid=uid))


def _mapping_page(job: ProductImport, table: Table, chosen: tuple[str, ...], question: str) -> str:
    return render_template(
        "backoffice/product_import/columns.html",
        job=job,
        table=table,
        choices=FIELDS,
        chosen=chosen,
        question=question,
    )
