"""How templates are compiled, and what they can call."""

import re
from collections.abc import Callable
from urllib.parse import quote, urlencode, urljoin

from flask import Flask, has_request_context, request
from jinja2 import ChoiceLoader, FileSystemLoader, PrefixLoader
from jinja2.ext import Extension
from jinja2.utils import htmlsafe_json_dumps

from shop.catalog.kitchens import day_name, meal_name, weekday_name
from shop.catalog.pictures import WIDTHS, Picture
from shop.core.addresses import address_lines
from shop.core.contact import phone_as_dialled
from shop.core.ids import new_uid
from shop.core.money import Money
from shop.core.paths import GATEWAY_FOLDERS, TEMPLATES
from shop.core.scope import scoped_shop_id
from shop.orders.sums import sum_rows, tax_name
from shop.payments.providers import provider_label
from shop.shops import formats, phrases
from shop.shops.current import current_shop, shop_if_any, shop_url
from shop.vouchers.ledger import vouchers_lost_by
from shop.web.drawn_once import drawn_once, url_for
from shop.web.labels import label
from shop.web.long_lists import option_tags
from shop.web.responses import url_with, wants_fragment
from shop.web.sessions import viewer

_INDENT = re.compile(r"(<(pre|textarea)\b.*?</\2>)|^[ \t]+", re.DOTALL | re.MULTILINE)
_HTMX = {
    "allowEval": False,
    "includeIndicatorStyles": False,
    "historyCacheSize": 0,
    "refreshOnHistoryMiss": True,
    "timeout": 20000,
    "defaultSettleDelay": 0,
    "attributesToSettle": [],
}


class Unindented(Extension):
    """Indentation is for whoever reads the template, so it is dropped once, before compiling.

    Line breaks stay, so words stay apart and errors name the right line. Plain-text mail, `<pre>`
    and `<textarea>` show their spaces, and keep them.
    """

    def preprocess(self, source: str, name: str | None, filename: str | None = None) -> str:
        is_html = name is not None and name.endswith(".html")
        return _INDENT.sub(lambda found: found[1] or "", source) if is_html else source


def install(app: Flask) -> None:
    gateways = {folder.name: FileSystemLoader(folder / "templates") for folder in GATEWAY_FOLDERS}
    app.jinja_loader = ChoiceLoader([FileSystemLoader(TEMPLATES), PrefixLoader(gateways)])
    templates = app.jinja_env
    templates.trim_blocks = templates.lstrip_blocks = True
    templates.add_extension(Unindented)
    # Jinja chains the two, and walks the chain at every render and import.
    templates.make_globals = lambda d: templates.globals | dict(d or {})  # type: ignore[method-assign]
    templates.filters.update(
        money=formats.format_money,
        plain_amount=lambda minor, currency: str(Money(minor, currency)),
        plain_number=lambda number: f"{number.normalize():f}",
        number=formats.format_number,
        day=formats.format_day,
        day_name=day_name,
        weekday=weekday_name,
        moment=formats.format_moment,
        country=lambda code: formats.country_names().get(code, code),
        dialled=lambda phone: phone_as_dialled(phone, current_shop().country),
        label=label,
        translated=_for_customers(phrases.translated),
        translated_label=_for_customers(phrases.translated_label),
        provider=provider_label,
        picture_url=picture_url,
        logo_url=lambda name: picture_url(Picture(name), WIDTHS[0]),
        srcset=lambda picture: ", ".join(f"{picture_url(picture, w)} {w}w" for w in WIDTHS),
    )
    templates.globals.update(
        language=formats.language,
        address_lines=address_lines,
        country_names=formats.country_names,
        drawn_once=drawn_once,
        htmx_config=htmlsafe_json_dumps(_HTMX),
        new_uid=new_uid,
        option_tags=option_tags,
        public_url=public_url,
        public_picture_url=public_picture_url,
        sum_rows=sum_rows,
        tax_name=tax_name,
        url_for=url_for,
        url_with=url_with,
        viewer=viewer,
        vouchers_lost_by=vouchers_lost_by,
        meal_name=meal_name,
        wants_fragment=wants_fragment,
    )
    app.context_processor(lambda: {"shop": shop_if_any()})


def _for_customers(translate: Callable[[str], str]) -> Callable[[str], str]:
    """Staff read the shop's words as they were typed, also in what both are shown."""

    def as_filter(text: str) -> str:
        if not ((shop := shop_if_any()) and shop.phrases_stamp):
            return text
        in_office = has_request_context() and (request.blueprint or "").startswith("admin")
        return text if in_office else translate(text)

    return as_filter


def picture_url(picture: Picture, width: int = WIDTHS[1]) -> str:
    return f"/media/{scoped_shop_id()}/{picture.file_name(width)}"


def public_url(path: str, **query: str) -> str:
    return shop_url(current_shop(), quote(path) + (f"?{urlencode(query)}" if query else ""))


def public_picture_url(picture: Picture, width: int) -> str:
    return urljoin(public_url("/"), picture_url(picture, width))
