import psycopg
import pytest
from sqlalchemy import text, update

from shop.catalog.models import Variant
from shop.core.db import db
from shop.core.transactions import rehearsal
from tests.support.shopping import variant

pytestmark = pytest.mark.parametrize("database", ["postgresql"])

LOCKS = "SELECT count(*) FROM pg_locks WHERE locktype = 'advisory' AND pid = pg_backend_pid()"


def in_a_transaction():
    status = db.session.connection().connection.driver_connection.info.transaction_status
    return status != psycopg.pq.TransactionStatus.IDLE


def test_a_request_reads_outside_a_transaction_and_writes_inside_one(install, vita):
    db.session.rollback()
    with install.app.test_request_context():
        price = variant("shaker-bottle").price
        assert not in_a_transaction()
        with rehearsal():
            db.session.execute(update(Variant).values(price=1))
            assert db.session.scalar(text(LOCKS)) == 1
        assert variant("shaker-bottle").price == price and not in_a_transaction()
        db.session.rollback()
    with db.engine.connect() as connection:
        assert not connection.connection.driver_connection.autocommit


def test_a_connection_that_the_server_ended_is_replaced_unnoticed(install, vita, visit):
    assert visit().get("/").status == 200
    db.session.rollback()
    others = "datname = current_database() AND pid <> pg_backend_pid()"
    with psycopg.connect(install.environment["DATABASE_URL"], autocommit=True) as connection:
        end = f"SELECT pg_terminate_backend(pid, 5000) FROM pg_stat_activity WHERE {others}"
        assert connection.execute(end).fetchall()
    assert visit().get("/").status == 200
