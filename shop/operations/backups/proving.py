"""Proves a backup by restoring it aside, and checking what comes out."""

from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

from flask import Flask
from sqlalchemy import select
from sqlalchemy.exc import DatabaseError

from shop.catalog.models import Product
from shop.catalog.pictures import Picture
from shop.core.db import db, engine_options
from shop.core.errors import SetupError
from shop.core.settings import settings
from shop.core.sqlite_hints import write_hints
from shop.operations.archive import DATABASE, unpack_archive
from shop.operations.book_checks import discrepancies
from shop.shops.current import find_shops, inside
from shop.shops.models import Shop


def prove(archive: Path, scratch: Path) -> list[str]:
    """Refuses one that would not restore. Gives what is amiss in one that would."""
    unpack_archive(archive, scratch)
    url, live = f"sqlite:///{scratch / DATABASE}", settings()
    aside = Flask(__name__)
    aside.config.update(
        SETTINGS=replace(live, data_dir=scratch, database_url=url),
        SQLALCHEMY_DATABASE_URI=url,
        SQLALCHEMY_ENGINE_OPTIONS=engine_options(url),
    )
    db.init_app(aside)
    with aside.app_context():
        try:
            if settings().secret_key != live.secret_key:
                raise SetupError("The key in the backup is not the one that the shop is using.")
            _require_intact()
            return _amiss()
        except DatabaseError as error:
            raise SetupError(f"The backup's database cannot be read: {error.orig}.") from None
        finally:
            db.session.remove()
            db.engine.dispose()


def _require_intact() -> None:
    with db.engine.connect() as connection:
        verdict = connection.exec_driver_sql("PRAGMA integrity_check(1)").scalar()
        if verdict != "ok" or connection.exec_driver_sql("PRAGMA foreign_key_check").first():
            raise SetupError("The backup's database is damaged.")
        # A copy from PostgreSQL has none, and the checks would crawl.
        write_hints(connection)
    db.engine.dispose()


def _amiss() -> list[str]:
    found = []
    for shop in find_shops():
        with inside(shop):
            if list(discrepancies()):
                found.append(f"The books of {shop.name} do not add up.")
            if missing := sum(not picture.is_whole for picture in _pictures_of(shop)):
                found.append(f"{missing} of the pictures of {shop.name} are missing.")
    return found


def _pictures_of(shop: Shop) -> Iterator[Picture]:
    if shop.logo:
        yield Picture(shop.logo)
    for pictures in db.session.scalars(select(Product.pictures)):
        yield from pictures
