"""Migrations that are yet to be written are safe, and the guards catch those that are not."""

import re

import pytest
import sqlalchemy as sa

from shop.core.db import db
from tests.releases import intended
from tests.support.migrations import add_migration
from tests.support.release_checks import changed_rows, changed_views
from tests.support.releases import ReleasedData

only_sqlite = pytest.mark.parametrize("database", ["sqlite"], indirect=True)


@pytest.fixture
def later(monkeypatch, tmp_path):
    return lambda body: add_migration(monkeypatch, tmp_path, body)


@pytest.mark.parametrize(
    ("migration", "place"),
    [
        ("with op.batch_alter_table('shops') as t: t.drop_column('tagline')", "shops.tagline"),
        ("op.execute('UPDATE refunds SET amount = amount + 1')", "refunds.amount"),
        ("op.execute('DELETE FROM info_pages')", "info_pages.row"),
    ],
)
def test_a_dropped_column_a_wrong_cent_or_a_lost_row_is_caught(released, later, migration, place):
    before = released.rows()
    later(migration)
    found = changed_rows(before, released.upgrade().rows(), but=intended.ROWS)
    assert {each.rpartition(".")[0] for each in found} == {place}


def test_a_customer_seeing_something_else_is_caught(upgraded):
    upgraded.views = [view for view in upgraded.views if view.get("session") == "friend"]
    assert changed_views(upgraded, but=intended.VIEWS) == {}
    upgraded.sql("UPDATE users SET stamp = 'signed out'")
    assert len(changed_views(upgraded)) == len(upgraded.views) > 0


def rules_of(data):
    """Every column, constraint and index, in no particular order."""
    found = data.sql("SELECT name, sql FROM sqlite_master WHERE sql IS NOT NULL")
    return {
        (name, " ".join(part.replace('"', "").split()).strip(", "))
        for name, sql in found
        # A copy spells an empty default without its brackets.
        for part in re.split(r"[\n,]", sql.replace("DEFAULT ('')", "DEFAULT ''"))
    }


@pytest.mark.exhaustive
@only_sqlite
def test_sqlite_copies_any_table_without_losing_a_row_or_a_constraint(upgraded, later):
    upgraded.sql("DELETE FROM trade_entries")
    rows, rules = upgraded.rows(), rules_of(upgraded)
    highest_ids = set(upgraded.sql("SELECT * FROM sqlite_sequence"))
    later(f"""
        for name in {list(db.metadata.tables)}:
            with op.batch_alter_table(name, recreate="always"):
                pass
    """)
    assert upgraded.upgrade().rows() == rows
    assert rules_of(upgraded) == rules
    assert highest_ids <= set(upgraded.sql("SELECT * FROM sqlite_sequence"))


def test_a_migration_that_breaks_a_foreign_key_changes_nothing(released, later):
    before = released.rows()
    later("op.execute('DELETE FROM users')")
    with pytest.raises((SystemExit, sa.exc.IntegrityError)):
        released.upgrade()
    assert released.rows() == before
    for _pooled_connection in range(3):
        with pytest.raises(sa.exc.IntegrityError):
            released.sql("DELETE FROM users")


def test_an_old_backup_is_migrated_as_it_is_restored(tmp_path, database_url, later):
    later("op.execute(\"UPDATE shops SET tagline = 'Migrated'\")")
    with ReleasedData(tmp_path / "data", database_url, written_on="postgresql") as data:
        assert data.restore().sql("SELECT DISTINCT tagline FROM shops") == [("Migrated",)]


def test_a_backup_restores_when_rows_point_at_later_ones(tmp_path, database_url, later):
    later("""
        op.create_table(
            "chain",
            sa.Column("id", sa.Integer, primary_key=True),
            sa.Column("next_id", sa.Integer, sa.ForeignKey("chain.id")),
        )
        op.execute("INSERT INTO chain VALUES (1, 2), (2, 1)")
    """)
    columns = sa.Column("id", sa.Integer, primary_key=True), sa.Column("next_id", sa.Integer)
    chain = sa.Table("chain", db.metadata, *columns)
    try:
        with ReleasedData(tmp_path / "data", database_url) as data:
            assert data.restore().sql("SELECT * FROM chain ORDER BY id") == [(1, 2), (2, 1)]
            with pytest.raises(sa.exc.IntegrityError):
                data.sql("INSERT INTO chain VALUES (3, 4)")
    finally:
        db.metadata.remove(chain)
