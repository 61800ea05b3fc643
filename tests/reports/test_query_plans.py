import pytest
from sqlalchemy import event

from shop.core.db import db
from shop.reports.dashboard import figures
from shop.reports.period import Period
from shop.web.backoffice.exports import EXPORTS

pytestmark = pytest.mark.parametrize("database", ["sqlite"], indirect=True)


def plans(work):
    """The steps of each query that `work` makes, as SQLite plans them."""
    seen = {}

    def note(_connection, _cursor, statement, parameters, *_rest):
        seen[statement] = parameters

    event.listen(db.engine, "before_cursor_execute", note)
    try:
        work()
    finally:
        event.remove(db.engine, "before_cursor_execute", note)
    run = db.session.connection().exec_driver_sql
    return [[row[3] for row in run(f"EXPLAIN QUERY PLAN {sql}", seen[sql])] for sql in seen]


def reads_everything(step):
    return step.startswith("SCAN") or step.endswith("(shop_id=?)")


def test_the_dashboard_reads_no_table_whole_but_the_plans(vita):
    steps = [step for plan in plans(figures) for step in plan if reads_everything(step)]
    assert [step.split()[1] for step in steps] == ["plans"]


@pytest.mark.parametrize("name", EXPORTS)
def test_an_export_walks_one_table_and_looks_the_rest_up(vita, name):
    for plan in plans(lambda: list(EXPORTS[name].rows(Period()))):
        assert not any(map(reads_everything, plan[1:])), plan
        assert "USE TEMP B-TREE FOR ORDER BY" not in plan
