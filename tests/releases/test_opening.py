"""Data that a release stored opens whole."""

from datetime import timedelta
from pathlib import Path

import pytest
from alembic.autogenerate import compare_metadata
from alembic.runtime.migration import MigrationContext

from shop.core.db import db
from shop.jobs.sweep import sweep
from shop.operations.archive import unpack_archive
from tests.releases import intended
from tests.support.release_checks import changed_rows, changed_views
from tests.support.releases import ReleasedData


def assert_clean_books(data):
    checked = data.command("check")
    assert checked.exit_code == 0, checked.output
    assert all(f"{slug}: " in checked.output for slug in data.handed_out)


def test_an_upgrade_keeps_every_stored_value(release, tmp_path, database_url):
    with ReleasedData(tmp_path, database_url, release) as data:
        before = data.unpack().rows()
        assert changed_rows(before, data.upgrade().rows(), but=intended.ROWS) == {}


@pytest.mark.parametrize("written_on", ["sqlite", "postgresql"])
def test_a_backup_from_either_database_restores_every_stored_value(
    release, tmp_path, database_url, written_on
):
    with ReleasedData(tmp_path / "unpacked", "", release, written_on=written_on) as inside:
        unpack_archive(inside.files / "backup.tar.gz", tmp_path / "unpacked")
        before = inside.rows()
    with ReleasedData(tmp_path / "data", database_url, release, written_on=written_on) as data:
        assert changed_rows(before, data.restore().rows(), but=intended.ROWS) == {}
        assert files_of(tmp_path / "unpacked").items() <= files_of(data.folder).items()
        assert_clean_books(data)


def files_of(folder):
    files = [folder / "secret.key", *filter(Path.is_file, folder.glob("uploads/**/*"))]
    return {file.relative_to(folder): file.read_bytes() for file in files}


def test_every_upgraded_row_loads_into_todays_models(data):
    with data.app.app_context(), db.engine.connect() as connection:
        assert compare_metadata(MigrationContext.configure(connection), db.metadata) == []
        loaded = [connection.execute(table.select()).all() for table in db.metadata.tables.values()]
    assert sum(map(len, loaded)) > 1000


def test_customers_and_staff_see_what_they_saw(data):
    assert_clean_books(data)
    assert changed_views(data, but=intended.VIEWS) == {}


def test_the_books_stay_clean_when_the_upgrade_comes_years_later(released, caplog):
    released.time.shift(timedelta(days=1000))
    with released.upgrade().app.app_context():
        sweep()
    assert [record.message for record in caplog.records if record.levelname == "ERROR"] == []
    assert_clean_books(released)
