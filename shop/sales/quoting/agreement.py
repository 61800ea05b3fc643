"""Prices that staff agreed with a customer. They replace list prices before the quote is made."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from decimal import Decimal

from shop.sales.quoting.lines import Line

# Stands for a plan in `unit_prices`, since it has no line of its own in a selection.
THE_PLAN = 0


@dataclass(frozen=True, slots=True)
class Agreement:
    # By the id of the line in the selection.
    unit_prices: Mapping[int, int] = field(default_factory=dict)
    delivery: int | None = None
    # For cash on delivery.
    fee: int | None = None
    asks_advance: bool = False
    # The customer takes the goods with them, whatever ways to deliver the shop has.
    collected: bool = False

    def apply_to(self, line: Line) -> None:
        """An agreed price is the price: a member's discount does not come off it as well."""
        price = self.unit_prices.get(line.choice.id if line.choice else THE_PLAN)
        if price is not None:
            line.item = replace(
                line.item, unit_price=price, member_percent=Decimal(0), member_amount_per_unit=0
            )
