"""The install's backups. Any owner sees whether they work; only the operator reaches them."""

from flask import Blueprint, abort, flash, render_template, request, send_file, url_for
from flask.typing import ResponseReturnValue

from shop.accounts.roles import Permission
from shop.audit import log as audit
from shop.core.transactions import transaction
from shop.operations.backups.files import backups_folder, backups_in
from shop.operations.backups.nightly import backup_trouble
from shop.operations.backups.plan import ask_for_backup, backup_plan, choose_backups
from shop.web.access import requires
from shop.web.backoffice.editing.fields import CountField
from shop.web.backoffice.operators import for_the_operator, is_unlocked
from shop.web.forms import Form, line_field
from shop.web.responses import go_to, wants_fragment
from shop.web.sessions import signed_in_user

blueprint = Blueprint("backups", __name__, url_prefix="/backups")


class PlanForm(Form):
    keep = CountField("How many to keep", 1, 365, required=True)
    second_folder = line_field(
        "Second folder",
        most=500,
        optional=True,
        hint="Each is copied there too. Best on another disk, such as /mnt/backups.",
    )


@blueprint.get("")
@requires(Permission.MANAGE_SHOP)
def index() -> ResponseReturnValue:
    return _page(PlanForm(obj=backup_plan()))


@blueprint.post("")
@for_the_operator
def choose() -> ResponseReturnValue:
    form = PlanForm()
    if form.accepted():
        with form.showing_refusals():
            choose_backups(**form.data, by=signed_in_user())
            flash("Saved.")
            return go_to(url_for(".index"))
    return _page(form)


@blueprint.post("/new")
@for_the_operator
def make() -> ResponseReturnValue:
    ask_for_backup(by=signed_in_user())
    return go_to(url_for(".index"))


@blueprint.get("/download")
@for_the_operator
def download() -> ResponseReturnValue:
    named = (
        each for each in backups_in(backups_folder()) if each.path.name == request.args.get("file")
    )
    backup = next(named, None) or abort(404)
    with transaction():
        audit.record("backup.downloaded", backup.path.name, by=signed_in_user())
    response = send_file(backup.path, "application/gzip", as_attachment=True)
    response.headers["Cache-Control"] = "private, no-store"
    return response


def _page(form: Form) -> ResponseReturnValue:
    page = render_template(
        f"backoffice/backups/{'_list' if wants_fragment() else 'index'}.html",
        form=form,
        plan=backup_plan(),
        backups=backups_in(backups_folder()),
        trouble=backup_trouble(),
        is_unlocked=is_unlocked(),
    )
    return page, form.http_status
