import pytest
import time_machine
from _pytest.runner import runtestprotocol
from hypothesis import HealthCheck, settings

from shop.core import clock
from shop.shops.current import current_shop
from tests.support.economies import economise, spare_the_collector
from tests.support.install import Install
from tests.support.mail_server import MailServer
from tests.support.postgres import Postgres, find_programs
from tests.support.racing import Guard
from tests.support.visitor import Visitor

DATABASES = ("sqlite", "postgresql")
UNGUARDED_RUNS = 10

settings.register_profile(
    "seeded",
    derandomize=True,
    deadline=None,
    database=None,
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("seeded")


def pytest_addoption(parser):
    parser.addoption("--database", choices=DATABASES, default="sqlite")
    parser.addoption("--no-skips", action="store_true", help="fail a test that would be skipped")
    parser.addoption("--exhaustive", action="store_true", help="run the long sweeps too")


def pytest_configure():
    economise()


def pytest_collection_finish():
    spare_the_collector()


def pytest_report_header(config):
    return [] if config.getoption("--exhaustive") else "--exhaustive adds the long sweeps"


def pytest_collection_modifyitems(config, items):
    left_out = {item for item in items if _is_left_out(item, config)}
    items[:] = [item for item in items if item not in left_out]
    config.hook.pytest_deselected(items=list(left_out))


def _is_left_out(item, config):
    if item.get_closest_marker("exhaustive") and not config.getoption("--exhaustive"):
        return True
    if config.getoption("--database") == "sqlite":
        return False
    # The first run has done those that use no database, and those that name their own.
    names_its_own = "database" in getattr(getattr(item, "callspec", None), "params", ())
    uses_none = "database" not in item.fixturenames
    return names_its_own or uses_none or bool(item.get_closest_marker("any_database"))


@pytest.hookimpl(wrapper=True)
def pytest_runtest_makereport(item):
    report = yield
    if report.skipped and item.config.getoption("--no-skips"):
        report.outcome, report.longrepr = "failed", f"Skipping is not allowed: {report.longrepr}"
    return report


def pytest_runtest_protocol(item, nextitem):
    """Without its lock a race can still get lucky, so it has several runs in which to go wrong."""
    if "lock removed" not in item.name:
        return None
    item.ihook.pytest_runtest_logstart(nodeid=item.nodeid, location=item.location)
    for _run in range(UNGUARDED_RUNS):
        reports = runtestprotocol(item, log=False, nextitem=nextitem)
        if not any(report.failed for report in reports):
            break
    for report in reports:
        item.ihook.pytest_runtest_logreport(report=report)
    item.ihook.pytest_runtest_logfinish(nodeid=item.nodeid, location=item.location)
    return True


def pytest_generate_tests(metafunc):
    if "guard" in metafunc.fixturenames:
        metafunc.parametrize("database", DATABASES, indirect=True)


@pytest.fixture
def database(request):
    return getattr(request, "param", request.config.getoption("--database"))


@pytest.fixture(scope="session")
def postgres():
    if (programs := find_programs()) is None:
        pytest.skip("PostgreSQL is not installed")
    server = Postgres(programs)
    yield server
    server.remove()


@pytest.fixture
def database_url(request, database):
    return _empty_database(request, database)


def _empty_database(request, database):
    """For SQLite that is the data folder's own file."""
    return request.getfixturevalue("postgres").new_database() if database == "postgresql" else ""


@pytest.fixture(scope="session")
def installs():
    made = {}
    yield made
    for each in made.values():
        each.close()


@pytest.fixture
def install(request, database, installs, tmp_path_factory):
    if database not in installs:
        url = _empty_database(request, database)
        installs[database] = Install(tmp_path_factory.mktemp("data"), url)
    installs[database].reset()
    return installs[database]


@pytest.fixture
def vita(install):
    with install.shop("vita") as shop:
        yield shop


@pytest.fixture
def tiffin(install):
    with install.shop("tiffin") as shop:
        yield shop


@pytest.fixture
def pocket(install):
    with install.shop("pocket") as shop:
        yield shop


@pytest.fixture
def bazaar(install):
    with install.shop("bazaar") as shop:
        yield shop


@pytest.fixture
def visit(install):
    """A new visitor to the test's shop, signed in if a name is given."""

    def new_visitor(who=None, *, slug=None):
        visitor = Visitor(install.app, slug or current_shop().slug)
        return visitor.sign_in(who) if who else visitor

    return new_visitor


@pytest.fixture(params=["locked", "lock removed"])
def guard(request, database):
    return Guard(locked=request.param == "locked")


@pytest.fixture
def time(install):
    """The clock, stopped. `time.move_to(moment)` and `time.shift(timedelta)` change it."""
    with time_machine.travel(clock.now(), tick=False) as traveller:
        yield traveller


@pytest.fixture
def smtp():
    with MailServer() as server:
        yield server
