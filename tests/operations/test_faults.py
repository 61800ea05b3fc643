import sys

import pytest

from benchmarks import faults


@pytest.mark.skipif(sys.platform != "linux", reason="finds the processes to kill through /proc")
@pytest.mark.exhaustive
def test_nothing_is_lost_or_doubled_while_the_parts_are_killed(request, database):
    if database == "postgresql":
        request.getfixturevalue("postgres")
    report = faults.run(60, database, pause=0.5)
    assert report["purchases"] == 60
    assert report["emails received"] >= report["emails owed"] >= 180
