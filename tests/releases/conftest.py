import pytest

from tests.support.releases import RELEASES, ReleasedData, released  # noqa: F401
from tests.support.snapshots import Snapshot


@pytest.fixture(params=RELEASES)
def release(request):
    return request.param


@pytest.fixture(scope="session")
def upgrade():
    """On SQLite a release's data is migrated once, and later tests get a copy of the outcome."""
    outcomes = {}

    def upgraded(data):
        if data.environment["DATABASE_URL"]:
            return data.upgrade()
        with data.app.app_context():
            if data.files in outcomes:
                outcomes[data.files].put_back()
            else:
                data.upgrade()
                outcomes[data.files] = Snapshot()
        return data

    return upgraded


@pytest.fixture
def upgraded(released, upgrade):  # noqa: F811
    return upgrade(released)


@pytest.fixture(params=["folder", pytest.param("backup", marks=pytest.mark.exhaustive)])
def data(request, release, tmp_path, database_url, upgrade):
    with ReleasedData(tmp_path / "data", database_url, release) as data:
        yield upgrade(data.unpack()) if request.param == "folder" else data.restore()
