"""Puts the web layer together. Request hooks run in the order in which they are added."""

from datetime import timedelta

from flask import Flask
from htmx_flask import Htmx
from werkzeug.middleware.proxy_fix import ProxyFix

from shop.core.settings import Settings
from shop.web import (
    access,
    assets,
    errors,
    first_start,
    home_screen,
    hosts,
    logs,
    protection,
    root,
    sessions,
    sms_inbox,
    templating,
    tenancy,
    translation,
    webhooks,
)
from shop.web.api import pages as api
from shop.web.backoffice import pages as backoffice
from shop.web.multipart import WholeLineParser
from shop.web.storefront import pages as storefront

LARGEST_UPLOAD = 25 * 1024 * 1024


def set_up_web(app: Flask, settings: Settings) -> None:
    app.config.update(
        MAX_CONTENT_LENGTH=LARGEST_UPLOAD,
        # The product screen sends eight fields for each variant.
        MAX_FORM_PARTS=3000,
        MAX_FORM_MEMORY_SIZE=2_000_000,
        PERMANENT_SESSION_LIFETIME=timedelta(days=30),
        SESSION_REFRESH_EACH_REQUEST=False,
        SESSION_COOKIE_SAMESITE="Lax",
    )
    Htmx(app)
    parsing = {"form_data_parser_class": WholeLineParser}
    app.request_class = type("Request", (app.request_class,), parsing)
    for part in (
        logs,
        hosts,
        sessions,
        templating,
        tenancy,
        access,
        protection,
        translation,
        errors,
        assets,
    ):
        part.install(app)
    for blueprint in (
        root.blueprint,
        first_start.blueprint,
        storefront.blueprint,
        backoffice.blueprint,
        home_screen.blueprint,
        webhooks.blueprint,
        sms_inbox.blueprint,
    ):
        app.register_blueprint(blueprint)
    app.register_blueprint(api.blueprint)
    if hops := settings.proxies:
        proxied = ProxyFix(app.wsgi_app, x_for=hops, x_proto=hops, x_host=hops)
        app.wsgi_app = proxied  # type: ignore[method-assign]
