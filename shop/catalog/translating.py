"""Saving the merchant's translations. Products are then found by those words too."""

from collections.abc import Sequence
from dataclasses import dataclass

from sqlalchemy import select

from shop.audit import log as audit
from shop.catalog.browsing import matching
from shop.catalog.models import Product
from shop.catalog.search.indexing import reindex
from shop.core.db import db
from shop.core.transactions import transaction
from shop.shops.phrases import restamp, store_phrase

_LONGEST_LOGGED = 160


@dataclass(frozen=True)
class Translation:
    source: str
    # Empty to have none.
    text: str
    place: str = ""


@transaction()
def save_translations(
    language: str, translations: Sequence[Translation], *, by: audit.Actor | None
) -> None:
    if not translations:
        return
    mentioning: set[int] = set()
    for each in translations:
        store_phrase(each.source, language, each.text, each.place)
        mentioning.update(db.session.scalars(select(Product.id).where(*matching(each.source))))
    restamp()
    reindex(mentioning)
    changes = "; ".join(
        f"{each.source[:_LONGEST_LOGGED]} → {each.text[:_LONGEST_LOGGED]}" for each in translations
    )
    if by:
        audit.record("translations.changed", language, by=by, changes=changes[:4000])
