"""The merchant's own words in other languages.

A translation belongs to the text, not to a record: "Blue" is translated once for every product, an
order's lines read in the customer's language, and a reworded text never shows what it used to say.
"""

import hashlib
from collections import defaultdict
from collections.abc import Collection
from functools import lru_cache

from sqlalchemy import Index, UniqueConstraint, select
from sqlalchemy.orm import Mapped, mapped_column

from shop.core.columns import UpdatedAt
from shop.core.db import db
from shop.core.scope import ShopRecord, scoped_shop_id
from shop.shops.current import current_shop
from shop.shops.formats import language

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


def translation_of(source: str) -> str | None:
    """In the reader's language, or else in the shop's."""
    shop, spoken = current_shop(), language()
    if not (source and shop.phrases_stamp):
        return None
    known = _translations(shop.id, shop.phrases_stamp, key_of(source))
    # A text that needed translating into the shop's own language was most likely typed in English.
    return known.get(spoken) or (None if spoken == "en" else known.get(shop.language))


def translated(source: str) -> str:
    return translation_of(source) or source


def translated_label(label: str) -> str:
    """A variant's, such as "M / Blue"."""
    return translation_of(label) or " / ".join(map(translated, label.split(" / ")))


@lru_cache(maxsize=10_000)
def _translations(_shop_id: int, _stamp: str, key: str) -> dict[str, str]:
    found = select(Phrase.language, Phrase.text).where(Phrase.source_key == key)
    return dict(db.session.execute(found).all())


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
