import pytest
from sqlalchemy import select

from shop.accounts.roles import Role
from shop.core.db import db
from shop.reports.work import count_of, work_lists


@pytest.mark.any_database
def test_counting_the_work_that_waits_does_not_read_every_order(vita):
    """On SQLite. PostgreSQL measures its own statistics."""
    counts = select(*map(count_of, work_lists(Role.OWNER)))
    sql = counts.compile(db.engine, compile_kwargs={"literal_binds": True})
    plan = db.session.connection().exec_driver_sql(f"EXPLAIN QUERY PLAN {sql}")
    of_orders = [step.detail for step in plan if " orders" in step.detail]
    assert of_orders
    assert [each for each in of_orders if not each.startswith("SEARCH")] == []
