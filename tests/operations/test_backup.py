import shutil
import sqlite3
import subprocess
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing

import pytest
from sqlalchemy import select

from benchmarks.shopper import Shopper
from shop import migrating
from shop.app import create_app
from shop.core.db import db
from shop.core.paths import MIGRATIONS
from shop.core.settings import Settings
from tests.support.server import SHOP, Server, environment, run_shop
from tests.support.shopping import buy, goods


def contents(env):
    settings = Settings.from_environment(env)
    with create_app(settings).app_context():
        with db.engine.connect() as connection:
            rows = {
                table.name: connection.execute(select(table).order_by(*table.primary_key)).all()
                for table in db.metadata.sorted_tables
            }
        db.engine.dispose()
    uploads = {file.name: file.read_bytes() for file in settings.data_dir.glob("uploads/*/*/*")}
    return rows, uploads, settings.secret_key


@pytest.mark.parametrize("target", ["sqlite", "postgresql"])
def test_a_backup_restores_whole_into_either_database(request, install, vita, tmp_path, target):
    url = request.getfixturevalue("postgres").new_database() if target == "postgresql" else ""
    source = environment(install.settings.data_dir, **install.environment)
    restored = environment(tmp_path / "data", DATABASE_URL=url)
    assert run_shop(source, "backup", tmp_path / "backup.tar.gz").returncode == 0
    assert run_shop(restored, "restore", tmp_path / "backup.tar.gz").stderr == ""
    assert contents(restored) == contents(source)
    with Server(tmp_path, DATABASE_URL=url).shop("vita"):
        assert buy(goods("shaker-bottle")).status == "paid"
    assert "has a shop" in run_shop(restored, "restore", tmp_path / "backup.tar.gz").stderr


@pytest.mark.exhaustive
def test_a_backup_taken_during_sales_has_clean_books(tmp_path, database_url):
    with (
        Server(tmp_path, "--demo", DATABASE_URL=database_url, SHOP_RATE_LIMITS="off") as server,
        ThreadPoolExecutor() as pool,
    ):
        # Not forked, so that sales are under way by the time that it has started.
        command = [*SHOP, "backup", tmp_path / "b.tar.gz"]
        backup, sales = pool.submit(subprocess.run, command, env=server.env), 0
        while not backup.done():
            shopper = Shopper([server.url], "vita")
            shopper.add("shaker-bottle")
            shopper.get("/checkout")
            shopper.reprice(coupon_code="SAVE10", update="1")
            sales += bool(shopper.order_goods("a@example.com"))
    restored = environment(tmp_path / "restored")
    assert run_shop(restored, "restore", tmp_path / "b.tar.gz").stderr == ""
    assert (sales > 0, run_shop(restored, "check").returncode) == (True, 0)


def test_a_damaged_backup_is_refused_and_changes_nothing(install, tmp_path):
    file, empty = tmp_path / "backup.tar.gz", environment(tmp_path / "data")
    run_shop(environment(install.settings.data_dir, **install.environment), "backup", file)
    file.write_bytes(file.read_bytes()[:-9])
    assert "not a whole Tillside backup" in run_shop(empty, "restore", file).stderr
    assert contents(empty)[0]["shops"] == []


def test_sqlite_is_copied_before_it_is_migrated(tmp_path, monkeypatch):
    newer = shutil.copytree(MIGRATIONS, tmp_path / "migrations")
    app = create_app(Settings.from_environment(environment(tmp_path / "data")))
    with app.app_context():
        migrating.migrate()
        assert not (tmp_path / "data" / "backups").exists()
        with db.engine.connect() as connection:
            head = connection.exec_driver_sql("SELECT version_num FROM alembic_version").scalar()
        (newer / "versions" / "next.py").write_text(
            f"from alembic import op\nrevision, down_revision = 'next', {head!r}\n"
            "def upgrade():\n    op.execute('CREATE TABLE later (id INTEGER)')\n"
        )
        monkeypatch.setattr(migrating, "MIGRATIONS", newer)
        migrating.migrate()
        db.engine.dispose()
    (copy,) = (tmp_path / "data" / "backups").glob("*.sqlite3")
    with closing(sqlite3.connect(copy)) as before:
        assert before.execute("SELECT version_num FROM alembic_version").fetchall() == [(head,)]
    assert "newer Tillside" in run_shop(environment(tmp_path / "data"), "migrate").stderr
