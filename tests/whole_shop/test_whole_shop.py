from collections import defaultdict

import pytest

from shop.core import clock
from shop.sales.settling import revocation
from shop.subscriptions.memberships import membership_record
from shop.subscriptions.periods import Standing
from shop.transfers.lookup import Books
from tests.whole_shop.base import Base
from tests.whole_shop.machine import EveryPart, run_whole_shop


def test_the_books_stay_clean_whatever_happens_in_whatever_order(install, request):
    tally = run_whole_shop(install, runs=12 if request.config.getoption("--exhaustive") else 5)
    assert tally["steps"] > 100


def test_no_part_hides_a_rule_of_another_by_taking_its_name():
    owners = defaultdict(list)
    for part in EveryPart.__mro__:
        for name in vars(part) if issubclass(part, Base) else ():
            owners[name].append(part)
    shared = {name for name, parts in owners.items() if len(parts) > 1 and name[:2] != "__"}
    # These are overridden on purpose, and none is a rule.
    assert shared == {"look", "sweep", "check_automatic", "message_of"}


@pytest.mark.exhaustive
@pytest.mark.any_database
def test_it_finds_the_double_payment_when_evidence_is_not_held_against_approvals(
    install, monkeypatch
):
    monkeypatch.setattr(Books, "unproven_like", lambda *_arguments: None)
    with pytest.raises(AssertionError, match="one transfer paid twice"):
        run_whole_shop(install, runs=200)


@pytest.mark.exhaustive
@pytest.mark.any_database
def test_it_finds_the_wrong_days_when_a_refund_ends_the_whole_membership(install, monkeypatch):
    def end_it_all(period, reason, by):
        period.stop(Standing.TAKEN_BACK, clock.now())
        if (held := membership_record(period.customer_id)) and not held.is_free:
            revocation.end_subscription(held, reason, by=by)

    monkeypatch.setattr(revocation, "_take_back_days", end_it_all)
    with pytest.raises(AssertionError, match=r"the wrong (membership days|plan for life)"):
        run_whole_shop(install, runs=200)
