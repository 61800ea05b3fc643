"""Stops a visitor from trying code after code."""

from datetime import timedelta

from shop.core.rate_limits import RateLimit
from shop.coupons.faults import CouponRefused, Fault

_WRONG_CODES = RateLimit("coupon", 20, timedelta(minutes=15))


def judge_guess(refusal: CouponRefused | None, visitor: str) -> None:
    """Call before showing what a typed code did. Past the limit, right and wrong look alike."""
    if refusal and refusal.fault is Fault.UNKNOWN:
        _WRONG_CODES.spend(visitor)
    else:
        _WRONG_CODES.check(visitor)
