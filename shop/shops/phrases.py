"""The merchant's own words in other languages.

A translation belongs to the text, not to a record: "Blue" is translated once for every product, an
order's lines read in the customer's language, and a reworded text never shows what it used to say.
"""

import hashlib
from collections import defaultdict
from collections.abc import Collection
from functools import lru_cache

from sqlalchemy import Index, UniqueConstraint, select, update
from sqlalchemy.orm import Mapped, mapped_column

from shop.core.columns import UpdatedAt
from shop.core.db import db
from shop.core.ids import new_uid
from shop.core.scope import ShopRecord, first, scoped_shop_id
from shop.shops.current import shop_if_any
from shop.shops.formats import language
from shop.shops.models import Shop

_AT_ONCE = 5000


class Phrase(ShopRecord):
    __tablename__ = "phrases"
    __table_args__ = (
        UniqueConstraint("shop_id", "source_key", "language"),
        Index(None, "shop_id", "place"),
    )

    source_key: Mapped[str]
    language: Mapped[str]
    text: Mapped[str]
    # Where it was typed, such as "page 3 body", to offer it again once that has been reworded.
    place: Mapped[str] = mapped_column(default="")
    updated_at: Mapped[UpdatedAt]


def key_of(source: str) -> str:
    return hashlib.sha256(source.encode()).hexdigest()[:32]


def store_phrase(source: str, code: str, text: str, place: str) -> None:
    """Call `restamp` after the last."""
    key = key_of(source)
    phrase = first(Phrase, Phrase.source_key == key, Phrase.language == code)
    if text:
        phrase = phrase or Phrase(source_key=key, language=code)
        phrase.text, phrase.place = text, place
        db.session.add(phrase)
    elif phrase:
        db.session.delete(phrase)


def restamp() -> None:
    """The stamp also names the languages that have any, so that the others cost no query."""
    codes = sorted(db.session.scalars(select(Phrase.language).distinct()))
    stamp = " ".join([new_uid(), *codes])
    db.session.execute(update(Shop).where(Shop.id == scoped_shop_id()).values(phrases_stamp=stamp))


def translated_into(shop: Shop) -> list[str]:
    return (shop.phrases_stamp or "").split()[1:]


def translation_of(source: str) -> str | None:
    """In the reader's language, or else in the shop's."""
    shop = shop_if_any()
    if not (source and shop and shop.phrases_stamp):
        return None
    spoken, key = language(), key_of(source)
    # A text that needed translating into the shop's own language was most likely typed in English.
    for code in ("en",) if spoken == "en" else (spoken, shop.language):
        if code in translated_into(shop):
            book = _phrasebook(shop.phrases_stamp, code)
            found = _looked_up(shop.phrases_stamp, code, key) if book is None else book.get(key)
            if found:
                return found
    return None


def translated(source: str) -> str:
    return translation_of(source) or source


def translated_label(label: str) -> str:
    """A variant's, such as "M / Blue"."""
    return translation_of(label) or " / ".join(map(translated, label.split(" / ")))


@lru_cache(maxsize=64)
def _phrasebook(_stamp: str, code: str) -> dict[str, str] | None:
    """None when there are too many to keep. No two shops have the same stamp."""
    every = select(Phrase.source_key, Phrase.text).where(Phrase.language == code)
    book = dict(db.session.execute(every.limit(_AT_ONCE + 1)).all())
    return book if len(book) <= _AT_ONCE else None


@lru_cache(maxsize=10_000)
def _looked_up(_stamp: str, code: str, key: str) -> str | None:
    found = select(Phrase.text).where(Phrase.source_key == key, Phrase.language == code)
    return db.session.scalar(found)


def every_translation(sources: Collection[str]) -> dict[str, list[str]]:
    """Reads past the session, so that it can be asked during a flush."""
    run, own = db.session.connection().execute, Phrase.shop_id == scoped_shop_id()
    found = defaultdict(list)
    if run(select(Phrase.id).where(own).limit(1)).first():
        by_key = {key_of(source): source for source in sources}
        keys = list(by_key)
        for start in range(0, len(keys), _AT_ONCE):
            wanted = Phrase.source_key.in_(keys[start : start + _AT_ONCE])
            for key, text in run(select(Phrase.source_key, Phrase.text).where(own, wanted)):
                found[by_key[key]].append(text)
    return found
