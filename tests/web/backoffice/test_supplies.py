from datetime import timedelta

from shop.core import clock
from shop.core.scope import one
from shop.operations.book_checks import discrepancies
from shop.subscriptions.models import Subscription
from tests.support.shopping import buy, goods, mail, user


def test_staff_change_a_supply_for_a_customer_who_rings(vita, visit, time):
    order = buy(goods("vitamin-d3", term_days=30))
    supply = one(Subscription, Subscription.id == order.subscription_id)
    staff = visit("admin")
    assert "next delivery on" in staff.get(f"/admin/customers/{user('customer').uid}")
    action, skip = staff.follow("Skip, change or cancel").form("Skip this delivery")
    staff.post(action, skip)
    assert "had already moved" in staff.post(action, skip)
    assert (supply.ends_at - clock.now()).days == 60
    staff.press("Undo")
    assert (supply.ends_at - clock.now()).days == 30
    assert "No deliveries until it is resumed" in staff.press("Pause")
    staff.press("Resume")
    assert "from today on" in staff.press("Save", deliver_on="2001-01-01")
    day = vita.today + timedelta(days=12)
    quantity = {f"quantity-{order.goods[0].variant_id}": "2"}
    assert "2 × Vitamin D3" in staff.press("Save", quantity, deliver_on=str(day))
    assert vita.day_of(supply.ends_at) == day
    staff.press("Cancel supply")
    assert (supply.status, len(mail("subscription_cancelled"))) == ("cancelled", 1)
    assert "Choose what to do" in staff.post(action, skip | {"step": "other"})
    assert list(discrepancies()) == []
