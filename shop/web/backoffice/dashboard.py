"""How the shop is doing, as a page and as JSON."""

from datetime import timedelta

from babel.dates import format_timedelta
from flask import Blueprint, render_template, request
from flask.typing import ResponseReturnValue

from shop.accounts.roles import Permission
from shop.core.errors import Refusal
from shop.core.text import whole_number
from shop.reports.dashboard import USUAL_DAYS, figures, figures_as_json
from shop.shops.formats import language
from shop.web.access import requires
from shop.web.backoffice.charts import bar_chart

blueprint = Blueprint("dashboard", __name__)


@blueprint.get("/dashboard")
@requires(Permission.VIEW_REPORTS)
def index() -> ResponseReturnValue:
    return render_template(
        "backoffice/dashboard/index.html",
        days=_days(),
        figures=figures(_days()),
        bar_chart=bar_chart,
        duration=_duration,
    )


@blueprint.get("/dashboard.json")
@requires(Permission.VIEW_REPORTS)
def as_json() -> ResponseReturnValue:
    try:
        return figures_as_json(_days())
    except Refusal as refusal:
        return {"error": refusal.message}, 400


def _days() -> int:
    return whole_number(request.args.get("days", str(USUAL_DAYS))) or 0


def _duration(seconds: int | None) -> str:
    if seconds is None:
        return "–"
    return format_timedelta(timedelta(seconds=seconds), threshold=2, locale=language())
