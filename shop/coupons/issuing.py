"""Making coupons."""

from flask_babel import gettext as _
from sqlalchemy import insert, inspect

from shop.audit import log as audit
from shop.core.db import db
from shop.core.errors import Refusal
from shop.core.ids import readable_code
from shop.core.text import fold, slugify
from shop.core.transactions import transaction
from shop.coupons.models import Coupon, CouponStatus
from shop.pricing.basket import Benefit

MOST_PER_BATCH = 1000
_SHORTEST_CODE = 3
_NOT_COPIED = ("id", "created_at")


def check_coupon(coupon: Coupon) -> None:
    takes_amount = coupon.benefit in (Benefit.FIXED, Benefit.PER_SEAT)
    if len(coupon.code) < _SHORTEST_CODE:
        raise Refusal(_("A code has at least three characters."), field="code")
    if bool(coupon.percent) != (coupon.benefit is Benefit.PERCENTAGE):
        raise Refusal(
            _("A percentage coupon needs this, and no other kind has it."), field="percent"
        )
    if bool(coupon.amount) != takes_amount:
        message = _("A fixed or per-seat coupon needs this, and no other kind has it.")
        raise Refusal(message, field="amount")
    if coupon.first_day and coupon.last_day and coupon.last_day < coupon.first_day:
        raise Refusal(_("The last day comes before the first."), field="last_day")
    if coupon.usage_limit is not None and coupon.usage_limit < (coupon.times_used or 0):
        message = _("It has been used %(count)d times already.", count=coupon.times_used)
        raise Refusal(message, field="usage_limit")


@transaction()
def issue_batch(model: Coupon, count: int, *, by: audit.Actor) -> None:
    """Active codes with the model's rules as they are now, each good for one order."""
    if not 1 <= count <= MOST_PER_BATCH:
        raise Refusal(_("Make from 1 to %(most)d codes at a time.", most=MOST_PER_BATCH))
    names = (name for name in inspect(Coupon).columns.keys() if name not in _NOT_COPIED)  # noqa: SIM118
    rules = {name: getattr(model, name) for name in names}
    rules |= {
        "status": CouponStatus.ACTIVE,
        "usage_limit": 1,
        "times_used": 0,
        "batch_of": model.id,
    }
    prefix = slugify(model.code).upper()[:20] or "CODE"
    codes = (f"{prefix}-{readable_code(10)}" for _each in range(count))
    db.session.execute(insert(Coupon), [rules | {"code": c, "key": fold(c)} for c in codes])
    audit.record("coupon.batch_made", model.code, by=by, count=count)
