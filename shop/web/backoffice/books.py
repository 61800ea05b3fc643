"""Whether the shop's records agree with each other."""

from flask import Blueprint, flash, render_template, url_for
from flask.typing import ResponseReturnValue
from flask_babel import gettext as _

from shop.accounts.roles import Permission
from shop.core.scope import first
from shop.operations.book_checks import MOST_NAMED
from shop.operations.book_checks.nightly import LastCheck, check_books
from shop.web.access import requires
from shop.web.responses import go_to

blueprint = Blueprint("books", __name__, url_prefix="/books")


@blueprint.get("")
@requires(Permission.MANAGE_SHOP)
def show() -> ResponseReturnValue:
    last = first(LastCheck, LastCheck.checked_at.is_not(None))
    return render_template("backoffice/books.html", last=last, most=MOST_NAMED)


@blueprint.post("")
@requires(Permission.MANAGE_SHOP)
def check() -> ResponseReturnValue:
    check_books()
    flash(_("The books have been checked."))
    return go_to(url_for(".show"))
