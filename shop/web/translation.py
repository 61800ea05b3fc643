"""Which language a page speaks, and where its words come from."""

from functools import cache
from io import BytesIO

from babel.messages.mofile import write_mo
from babel.messages.pofile import read_po
from babel.support import NullTranslations, Translations
from flask import Flask, has_request_context, request, session
from flask_babel import Babel, Domain
from jinja2 import pass_eval_context
from jinja2.nodes import EvalContext
from markupsafe import Markup

from shop.accounts.profile import choose_language
from shop.core.paths import TRANSLATIONS
from shop.shops.current import shop_if_any
from shop.shops.formats import language
from shop.shops.languages import LANGUAGES
from shop.shops.models import Shop
from shop.web.access import PageRule, rule_of
from shop.web.sessions import viewer


class _Catalogues(Domain):
    def get_translations(self) -> NullTranslations:
        return _catalogue(language())


@cache
def _catalogue(code: str) -> NullTranslations:
    """Compiled on first use, so that there is no build step and no stale copy."""
    if code == "en" or code not in LANGUAGES:
        return NullTranslations()
    compiled = BytesIO()
    with (TRANSLATIONS / f"{code}.po").open("rb") as source:
        write_mo(compiled, read_po(source))
    return Translations(BytesIO(compiled.getvalue()))


@pass_eval_context
def _translate(context: EvalContext, text: str, **values: object) -> str:
    """Jinja's own `_`, without the four calls between it and the catalogue."""
    pattern = _pattern(language(), text, escaped=bool(context.autoescape))
    return pattern % values if values or "%" in pattern else pattern


@cache
def _pattern(code: str, text: str, *, escaped: bool) -> str:
    translated = _catalogue(code).gettext(text)
    return Markup.escape(translated) if escaped else translated


def install(app: Flask) -> None:
    Babel(app, locale_selector=_page_language).domain_instance = _Catalogues()  # type: ignore[no-untyped-call]
    app.jinja_env.globals.update(languages=LANGUAGES, _=_translate)
    app.before_request(_remember_choice)


def _is_storefront() -> bool:
    """The back office and the APIs speak English."""
    is_page = request.endpoint is None or isinstance(rule_of(request.endpoint), PageRule)
    return is_page and not (request.blueprint or "").startswith("admin")


def _page_language() -> str:
    if not (has_request_context() and (shop := shop_if_any()) and _is_storefront()):
        return "en"
    user = viewer()
    wishes = (request.args.get("lang"), session.get("language"), user.language if user else None)
    offered = shop.languages
    return next((wish for wish in wishes if wish in offered), None) or _from_browser(shop)


def _from_browser(shop: Shop) -> str:
    """Many phones are in English whatever their owners read best, so English decides nothing."""
    for tag, quality in request.accept_languages:
        code = tag[:3].lower().rstrip("-_")
        if quality and code == "en":
            break
        if quality and code in shop.languages:
            return code
    return shop.language


def _remember_choice() -> None:
    code, shop = request.args.get("lang"), shop_if_any()
    if code and shop and code in shop.languages and _is_storefront():
        session["language"], session.permanent = code, True
        if (user := viewer()) and user.language != code:
            choose_language(user, code)
