import pytest

from scripts.record_release import ROOT, record


@pytest.mark.exhaustive
@pytest.mark.usefixtures("postgres")
def test_todays_code_can_be_recorded_as_the_next_release(tmp_path):
    record(ROOT, tmp_path / "next")
    written = {file.name for file in (tmp_path / "next").rglob("*.*")}
    assert written >= {"surface.txt", "backup.tar.gz", "data.tar.xz", "dump.sql.gz"}
