"""What the supplies in a cart would cost on each of the shop's terms."""

from dataclasses import dataclass
from fractions import Fraction

from shop.core.money import round_half_up
from shop.sales.quoting.preview import Preview, with_term
from shop.shops.current import current_shop
from shop.shops.selling_rules import SupplyTerm


@dataclass(frozen=True, slots=True)
class TermCard:
    term: SupplyTerm
    full_price: int
    saving: int
    capsules: int
    selected: bool

    @property
    def per_delivery(self) -> int:
        return self.full_price - self.saving

    @property
    def per_month(self) -> int:
        return round_half_up(Fraction(self.per_delivery, self.term.priced.packs))


def term_cards(seen: Preview) -> list[TermCard]:
    supplies = [line for line in seen.lines if line.item.is_supply]
    if not supplies:
        return []
    per_pack = sum((line.capsules or 0) * int(line.item.quantity) for line in supplies)
    cards = []
    for term in current_shop().supply_terms:
        priced = with_term(seen, term)
        capsules = per_pack * term.priced.packs
        cards.append(
            TermCard(term, priced.subtotal, priced.plan_discount, capsules, term == seen.term)
        )
    return cards
