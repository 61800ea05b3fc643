import pytest

from shop.reports.dashboard import figures
from shop.reports.period import Period
from shop.web.backoffice.exports import EXPORTS
from tests.support.statements import plans

pytestmark = pytest.mark.parametrize("database", ["sqlite"], indirect=True)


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
