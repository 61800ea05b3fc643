import sys

import pytest

from benchmarks import faults


@pytest.mark.skipif(sys.platform != "linux", reason="finds the processes to kill through /proc")
@pytest.mark.exhaustive
def test_nothing_is_lost_or_doubled_while_the_parts_are_killed(request, database):
    if database == "postgresql":
        request.getfixturevalue("postgres")
    report = faults.run(40, database, pause=0.5)
    assert report["purchases"] == 40
    assert report["emails received"] >= report["emails owed"] >= 160
    assert (report["edits"], report["texts"]) == (40, 60)
    assert report["standing orders"] >= faults.DINERS_AT_ONCE
