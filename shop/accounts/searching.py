"""Finding a person by name, email or phone, however either was typed."""

import re
from typing import Any

from sqlalchemy import ColumnElement, and_, event, inspect, true
from sqlalchemy.orm import QueryableAttribute

from shop.core.contact import phone_as_stored
from shop.core.text import search_key
from shop.shops.current import current_shop

_MOST_WORDS = 8
_PHONE_LIKE = re.compile(r"\+?[0-9 ().-]{4,}")


def keep_searchable(model: type) -> None:
    """For a model with a name, an email, a phone and a `search_text`."""
    event.listen(model, "before_insert", _index)
    event.listen(model, "before_update", _index)


def person_matches(search_text: QueryableAttribute[str], typed: str) -> ColumnElement[bool]:
    key = search_key(typed)
    words = (search_text.contains(word, autoescape=True) for word in key.split()[:_MOST_WORDS])
    if not _PHONE_LIKE.fullmatch(key):
        return and_(true(), *words)
    found = search_text.contains(key, autoescape=True)
    # The zero that is dialled at home is not part of a stored number.
    for spelling in {key, phone_as_stored(key, current_shop().country)}:
        if digits := _digits(spelling).lstrip("0"):
            found |= search_text.contains(digits)
    return found


def _index(_mapper: object, _connection: object, person: Any) -> None:
    state = inspect(person).attrs
    if any(state[name].history.has_changes() for name in ("name", "email", "phone")):
        phone = _digits(search_key(person.phone or ""))
        person.search_text = search_key(f"{person.name or ''} {person.email or ''} {phone}")


def _digits(text: str) -> str:
    return re.sub("[^0-9]", "", text)
