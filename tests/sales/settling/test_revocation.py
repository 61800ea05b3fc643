from shop.sales.placing.place import place
from shop.sales.undoing.cancel import cancel_order
from tests.support.shopping import buy, buyer, coupon, plan


def test_a_cancelled_order_takes_the_later_cycles_of_its_coupon_with_it(pocket):
    deal = coupon(cycles=3, usage_limit=1)
    buy(plan("premium"))
    cancel_order(buy(plan("premium", coupon_code="DEAL")), "Asked for", by=None)
    assert (deal.times_used, place(plan("premium"), buyer()).coupon_discount) == (0, 0)
