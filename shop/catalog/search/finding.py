"""Turns typed words into conditions on products, from the best kind of match to the loosest.

One statement first counts each word's products, up to a point. A rare word then leads straight to
its few products. Where every word is common, products are read in order until the page is full.
Neither grows with the catalogue. Only comparing two common words' entries does, and that is quick.
"""

from collections.abc import Iterable
from dataclasses import dataclass

from sqlalchemy import (
    ColumnElement,
    CompoundSelect,
    Select,
    any_,
    false,
    func,
    intersect,
    or_,
    select,
    union_all,
)

from shop.catalog.models import Listing, Product
from shop.catalog.search.tables import SPELLINGS, WORDS
from shop.catalog.search.words import (
    SHORTEST_PART,
    is_code,
    singulars_and_plurals,
    slips_of,
    typed_words,
)
from shop.core.db import db, is_sqlite
from shop.core.scope import scoped_shop_id

Conditions = list[ColumnElement[bool]]

# Entries of a word in the index, and products that have several words.
COMMON, FEW = 3000, 300
_SAMPLE, _OFTEN = 1000, 5
_MOST_WORDS = 8
_MOST_SPELLINGS = 200
_LAST_LETTER = "\U0010ffff"


@dataclass(eq=False)
class _Need:
    """A product meets it with a word that fits any of `fits`."""

    fits: Conditions
    in_title: bool
    # How many entries of the index do, counted up to `COMMON`.
    count: int = 0

    def products(self) -> CompoundSelect[int]:
        places = WORDS.c.in_title.in_([True] if self.in_title else [True, False])
        own = select(WORDS.c.product_id).where(WORDS.c.shop_id == scoped_shop_id(), places)
        return union_all(*(own.where(fit) for fit in self.fits))

    def is_met(self) -> ColumnElement[bool]:
        own = select(WORDS.c.word).where(WORDS.c.product_id == Product.id, or_(*self.fits))
        # With an offset, PostgreSQL looks each product up instead of gathering every match first.
        return (own.where(WORDS.c.in_title) if self.in_title else own).offset(0).exists()


@dataclass
class _Word:
    text: str
    whole_in_title: _Need
    in_title: _Need
    anywhere: _Need


def ranks(search: str) -> list[Conditions]:
    """Each rank includes those before it, so the last is every match."""
    words = _counted(_as_typed(text) for text in typed_words(search)[:_MOST_WORDS])
    known = [word for word in words if word.anywhere.count]
    words = known + _counted(_slipped(word.text) for word in words if not word.anywhere.count)
    if not words or not all(word.anywhere.count for word in words):
        return [[false()]] if search.strip() else [[]]
    anywhere, in_title = [word.anywhere for word in words], [word.in_title for word in words]
    few = _few_that_meet(anywhere)
    few_titles = _few_that_meet(in_title) if few is None else few
    wanted = [([word.whole_in_title for word in words], few_titles), (in_title, few_titles)]
    if len(words) > 1:
        fits = [fit for need in in_title for fit in need.fits]
        any_in_title = _Need(fits, True, sum(need.count for need in in_title))
        wanted.append(([*anywhere, any_in_title], few))
    wanted.append((anywhere, few))
    possible = (each for each in wanted if each[1] != [] and all(need.count for need in each[0]))
    return [_conditions(*each) for each in possible] or [[false()]]


def _few_that_meet(needs: list[_Need]) -> list[int] | None:
    """Common words may seldom meet, and then reading products in order would read them all."""
    if len(needs) < 2 or any(need.count < FEW for need in needs) or _often_meet(needs):
        return None
    together = intersect(*(select(need.products().subquery()) for need in needs))
    ids = list(db.session.scalars(together.limit(FEW)))
    return ids if len(ids) < FEW else None


def _often_meet(needs: list[_Need]) -> bool:
    """Among the first products, which is quicker to see than all that two words have in common."""
    goods = (Product.listing == Listing.PUBLISHED) & Product.kitchen_id.is_(None)
    sample = select(Product.id).where(goods).order_by(Product.id).limit(_SAMPLE).correlate(None)
    met = select(Product.id).where(_among(sample), *(need.is_met() for need in needs))
    return len(db.session.scalars(met.limit(_OFTEN)).all()) == _OFTEN


def _conditions(needs: list[_Need], among: list[int] | None) -> Conditions:
    if among:
        return [Product.id.in_(among), *(need.is_met() for need in needs)]
    rarest, *others = sorted(needs, key=lambda need: need.count)
    leading = _among(rarest.products()) if rarest.count < COMMON else rarest.is_met()
    return [leading, *(need.is_met() for need in others)]


def _among(ids: Select[int] | CompoundSelect[int]) -> ColumnElement[bool]:
    """PostgreSQL cannot tell that they are few, unless it is given them as an array."""
    if is_sqlite():
        return Product.id.in_(ids)
    return Product.id == any_(func.array(ids.scalar_subquery()))


def _as_typed(text: str) -> _Word:
    forms = singulars_and_plurals(text)
    other_forms = [form for form in forms if not form.startswith(text)]
    fits: Conditions = [_begins(WORDS.c.word, text)]
    if other_forms:
        fits.append(WORDS.c.word.in_(other_forms))
    if len(text) >= SHORTEST_PART and not is_code(text):
        fits.append(WORDS.c.word.in_(_spelt(_begins(SPELLINGS.c.spelling, text))))
    return _Word(
        text, _Need([WORDS.c.word.in_(forms)], True), _Need(fits, True), _Need(fits, False)
    )


def _slipped(text: str) -> _Word:
    """Only for a word that no product has: a shop with shirts shows no skirts for "shirt"."""
    shorter = [form for form in singulars_and_plurals(text) if len(form) <= len(text)]
    keys = [key for form in shorter for key in slips_of(form)]
    fits: Conditions = [WORDS.c.word.in_(_spelt(SPELLINGS.c.spelling.in_(keys)))]
    return _Word(text, _Need(fits, True), _Need(fits, True), _Need(fits, False))


def _begins(column: ColumnElement[str], text: str) -> ColumnElement[bool]:
    return (column >= text) & (column <= text + _LAST_LETTER)


def _spelt(condition: ColumnElement[bool]) -> Select[str]:
    found = select(SPELLINGS.c.word).where(SPELLINGS.c.shop_id == scoped_shop_id(), condition)
    return found.order_by(SPELLINGS.c.spelling, SPELLINGS.c.word).limit(_MOST_SPELLINGS)


def _counted(words: Iterable[_Word]) -> list[_Word]:
    found = list(words)
    needs = [need for word in found for need in (word.whole_in_title, word.in_title, word.anywhere)]
    if needs:
        samples = (need.products().limit(COMMON).subquery() for need in needs)
        counts = (select(func.count()).select_from(each).scalar_subquery() for each in samples)
        for need, count in zip(needs, db.session.execute(select(*counts)).one(), strict=True):
            need.count = count
    return found
