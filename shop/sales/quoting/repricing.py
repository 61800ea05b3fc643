"""Change a cart's choices and get its new price."""

from collections.abc import Callable
from dataclasses import dataclass, replace

from shop.carts.models import Cart
from shop.carts.selection import Selection
from shop.carts.store import save_selection
from shop.core.errors import Refusal, TooManyAttempts
from shop.core.text import one_line
from shop.core.transactions import retry_when_stale
from shop.coupons.guessing import judge_guess
from shop.coupons.models import LONGEST_CODE
from shop.sales.quoting.buyer import Buyer
from shop.sales.quoting.preview import Preview, preview


@dataclass(frozen=True, slots=True)
class Repriced:
    preview: Preview
    # Why the code that was just typed was not taken.
    code_refusal: Refusal | None = None


def try_code(selection: Selection, code: str, buyer: Buyer, *, visitor: str) -> Repriced:
    """A refused code is not kept, so it never displaces one that works."""
    if not (code := one_line(code)[: LONGEST_CODE + 1]):
        return Repriced(preview(selection, buyer))
    tried = preview(replace(selection, coupon_code=code), buyer)
    refusal: Refusal | None = tried.coupon_refusal
    try:
        judge_guess(tried.coupon_refusal, visitor)
    except TooManyAttempts as too_many:
        refusal = too_many
    if refusal is None:
        tried.selection = replace(tried.selection, coupon_code=tried.coupon_code)
        return Repriced(tried)
    if selection.coupon_code or tried.coupon:
        return Repriced(preview(selection, buyer), refusal)
    tried.selection, tried.coupon_refusal = selection, None
    return Repriced(tried, refusal)


@retry_when_stale
def reprice(
    cart: Cart,
    change: Callable[[Selection], Selection],
    buyer: Buyer,
    *,
    code: str = "",
    visitor: str,
) -> Repriced:
    repriced = try_code(change(cart.selection), code, buyer, visitor=visitor)
    save_selection(cart, repriced.preview.selection)
    return repriced
