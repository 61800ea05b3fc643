"""What every command does first."""

import os
from collections.abc import Iterator, Mapping
from contextlib import contextmanager

import click
from flask import Flask
from flask_babel import force_locale

from shop.app import create_app
from shop.core.errors import SetupError
from shop.core.settings import Settings
from shop.schema import migrate
from shop.shops.current import find_shop, inside
from shop.shops.models import Shop

demo_option = click.option("--demo", is_flag=True, help="Work on the demo shops' data.")
shop_option = click.option("--shop", "slug", required=True, metavar="SLUG", help="Which shop.")


def open_app(*, demo: bool, defaults: Mapping[str, str] | None = None) -> Flask:
    given = {name: value for name, value in os.environ.items() if value}
    app = create_app(Settings.from_environment({**(defaults or {}), **given}, demo=demo))
    with app.app_context():
        migrate()
    return app


@contextmanager
def open_shop(slug: str, *, demo: bool) -> Iterator[Shop]:
    with open_app(demo=demo).app_context():
        if (shop := find_shop(Shop.slug == slug)) is None:
            hint = "" if demo else " For a demo shop, add --demo."
            raise SetupError(f"There is no shop called {slug!r}.{hint}")
        with inside(shop), force_locale("en"):
            yield shop
