from itertools import permutations

import pytest

from shop.attention.problems import Problem
from shop.core.scope import every
from shop.core.transactions import transaction
from shop.orders.flags import Flag, flags_of, lower_flag, raise_flag
from shop.sales.fulfilling.fulfilment import resolve_flag
from shop.sales.placing.place import place
from shop.sales.undoing.cancel import cancel_order
from tests.support.shopping import buyer, change, goods, pay, user


@pytest.fixture
def order(vita):
    return place(goods("shaker-bottle"), buyer())


def problems_of(order):
    found = every(Problem, Problem.path == f"/admin/orders/{order.uid}")
    return [(each.text.removeprefix(f"{order.label}: "), each.serial) for each in found]


def test_no_flag_touches_another_whatever_their_kinds_and_words(order):
    with transaction():
        for stays, passes in permutations(Flag, 2):
            raise_flag(order, stays, "Look at this.")
            before = problems_of(order)
            raise_flag(order, passes, "Look at this.")
            raise_flag(order, passes, "Look")
            assert sorted(order.attention.splitlines()) == ["Look", "Look at this."]
            lower_flag(order, passes)
            assert (order.attention, problems_of(order)) == ("Look at this.", before)
            lower_flag(order, stays)
    assert (order.attention, order.flags, problems_of(order)) == ("", {}, [])


def test_two_flags_of_one_kind_end_separately(order):
    with transaction():
        raise_flag(order, Flag.DISPUTE, "The first.", about="dp_1")
        raise_flag(order, Flag.DISPUTE, "The second.", about="dp_2")
        lower_flag(order, Flag.DISPUTE, about="dp_1")
    assert order.attention == "The second."


def test_paying_and_cancelling_do_not_wave_away_a_payment_that_was_not_booked(order):
    with transaction():
        raise_flag(order, Flag.WRONG_PAYMENT, "It does not match.", about="pi_1")
    cancel_order(pay(order), "Asked to", by=user("admin"))
    assert order.attention == "It does not match."
    resolve_flag(order, by=user("admin"))
    assert (order.attention, problems_of(order)) == ("", [])


def test_text_assigned_to_attention_is_a_flag_like_the_others(order):
    change(order, attention="Ask about the size.")
    with transaction():
        raise_flag(order, Flag.DISPUTE, "Disputed.")
        lower_flag(order, Flag.DISPUTE)
    assert flags_of(order) == {"other": "Ask about the size."}
