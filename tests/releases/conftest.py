import pytest

from tests.support.releases import RELEASES, ReleasedData, released, upgraded  # noqa: F401


@pytest.fixture(params=RELEASES)
def release(request):
    return request.param


@pytest.fixture(params=["folder", pytest.param("backup", marks=pytest.mark.exhaustive)])
def data(request, release, tmp_path, database_url):
    with ReleasedData(tmp_path / "data", database_url, release) as data:
        yield data.unpack().upgrade() if request.param == "folder" else data.restore()
