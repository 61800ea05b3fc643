"""Data that a release really wrote, for testing migrations. See docs/programmer/releases.md."""

import gzip
import json
import os
import tarfile
from contextlib import ExitStack, contextmanager
from datetime import datetime
from functools import cached_property
from pathlib import Path

import psycopg
import pytest
import sqlalchemy as sa
import time_machine
from click.testing import CliRunner
from flask_babel import force_locale

from shop.app import create_app
from shop.cli.main import shop as shop_command
from shop.core.db import db
from shop.core.scope import one
from shop.core.settings import Settings
from shop.migrating import migrate
from shop.orders.models import Order
from shop.shops.current import current_shop, find_shop, inside
from shop.shops.models import Shop
from tests.support.server import environment
from tests.support.visitor import Visitor

RECORDS = Path(__file__).parent.parent / "releases"
RELEASES = sorted(file.parent.name for file in RECORDS.glob("*/surface.txt"))
FIRST_RELEASE = "a375405"


class ReleasedData(ExitStack):
    """An install, empty until `unpack` or `restore`. Its clock stands where the release stopped."""

    def __init__(self, folder, database_url, release=FIRST_RELEASE, *, written_on=None):
        super().__init__()
        self.files = (
            RECORDS / release / (written_on or ("postgresql" if database_url else "sqlite"))
        )
        record = json.loads(gzip.decompress((self.files / "record.json.gz").read_bytes()))
        self.handed_out, self.views = record["shops"], record["views"]
        self.folder, self._database_url = folder, database_url
        self.environment = environment(
            folder, DATABASE_URL=database_url, SHOP_BASE_URL="http://localhost"
        )
        stopped = time_machine.travel(datetime.fromisoformat(record["at"]), tick=False)
        self.time = self.enter_context(stopped)

    def unpack(self):
        """The data folder and the database, as the release left them."""
        with tarfile.open(self.files / "data.tar.xz") as archive:
            archive.extraction_filter = getattr(tarfile, "data_filter", None)
            archive.extractall(self.folder)
        if self._database_url:
            dump = gzip.decompress((self.files / "dump.sql.gz").read_bytes()).decode()
            # Only psql knows these two lines.
            for_psql = ("\\restrict ", "\\unrestrict ")
            lines = (line for line in dump.split("\n") if not line.startswith(for_psql))
            with psycopg.connect(self._database_url) as connection:
                connection.execute("\n".join(lines))
        return self

    def restore(self):
        restored = self.command("restore", self.files / "backup.tar.gz")
        assert restored.exit_code == 0, restored.output
        return self

    def upgrade(self):
        with self.app.app_context():
            migrate()
        return self

    @cached_property
    def app(self):
        app = create_app(Settings.from_environment(self.environment))
        app.config["PROPAGATE_EXCEPTIONS"] = True
        with app.app_context():
            self.callback(db.engine.dispose)
        return app

    def configure(self, **settings):
        self.app.config["SETTINGS"] = Settings.from_environment(self.environment | settings)

    def command(self, *arguments):
        """`shop ...`, run in this process so that it shares the stopped clock."""
        unset = dict.fromkeys(set(os.environ) - set(self.environment))
        return CliRunner(env=unset | self.environment).invoke(
            shop_command, list(map(str, arguments)), catch_exceptions=False
        )

    def sql(self, statement, **values):
        """Reads or changes rows without the models, so it works before the upgrade too."""
        with self.app.app_context(), db.engine.begin() as connection:
            result = connection.execute(sa.text(statement), values)
            return result.all() if result.returns_rows else None

    def rows(self):
        """Every table's rows by primary key, whatever the schema is."""
        with self.app.app_context(), db.engine.connect() as connection:
            (schema := sa.MetaData()).reflect(connection)
            return {
                name: {
                    tuple(row[key.name] for key in table.primary_key): dict(row)
                    for row in connection.execute(table.select()).mappings()
                }
                for name, table in schema.tables.items()
                if name != "alembic_version"
            }

    @contextmanager
    def shop(self, slug):
        """Gives what that shop handed out."""
        with self.app.app_context(), inside(find_shop(Shop.slug == slug)), force_locale("en"):
            yield self.handed_out[slug]

    def order(self, name):
        """By its name in the story, in the current shop."""
        number = self.handed_out[current_shop().slug]["named orders"][name]
        return one(Order, Order.number == number)

    def visitor(self, session=None):
        """A browser in the current shop, with the cookie that the release gave that person."""
        visitor = Visitor(self.app, slug := current_shop().slug)
        if session:
            cookie = self.handed_out[slug]["sessions"][session]
            visitor.client.set_cookie(f"tillside-{slug}", cookie, path=visitor.root)
        return visitor


@pytest.fixture
def released(tmp_path, database_url):
    """The first release's data, not yet migrated. Call `upgrade()`."""
    with ReleasedData(tmp_path / "released", database_url) as data:
        yield data.unpack()


@pytest.fixture
def upgraded(released):
    return released.upgrade()
