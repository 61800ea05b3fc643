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
from shop.shops.current import find_shop, inside
from shop.shops.models import Shop

# A file in the data folder, with the public address of the last `shop serve`.
LAST_ADDRESS = "last-address"

demo_option = click.option("--demo", is_flag=True, help="Work on the demo shops' data.")
shop_option = click.option("--shop", "slug", required=True, metavar="SLUG", help="Which shop.")


def build_app(
    *,
    demo: bool,
    defaults: Mapping[str, str] | None = None,
    forced: Mapping[str, str] | None = None,
) -> Flask:
    given = {name: value for name, value in os.environ.items() if value} | dict(forced or {})
    return create_app(Settings.from_environment({**(defaults or {}), **given}, demo=demo))


def bring_up_to_date(app: Flask) -> None:
    # Imported here, so that the processes that keep running never load Alembic.
    from shop.migrating import migrate

    with app.app_context():
        migrate()


def open_app(*, demo: bool) -> Flask:
    app = build_app(demo=demo)
    bring_up_to_date(app)
    return app


@contextmanager
def open_shop(slug: str, *, demo: bool) -> Iterator[Shop]:
    with open_app(demo=demo).app_context():
        if (shop := find_shop(Shop.slug == slug)) is None:
            hint = "" if demo else " For a demo shop, add --demo."
            raise SetupError(f"There is no shop called {slug!r}.{hint}")
        with inside(shop), force_locale("en"):
            yield shop
