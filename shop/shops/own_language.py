"""For a record in the shop's language that quotes what was worded in a visitor's."""

from functools import cache

from babel.messages.pofile import read_po
from flask_babel import gettext

from shop.core.paths import TRANSLATIONS
from shop.shops.formats import language


def in_present_language(text: str, worded_in: str = "en") -> str:
    """One of our own sentences is translated. What a person typed stays as it is."""
    if not text or worded_in == language():
        return text
    original = text if worded_in == "en" else _originals(worded_in).get(text, text)
    return str(gettext(original))


@cache
def _originals(code: str) -> dict[str, str]:
    with (TRANSLATIONS / f"{code}.po").open("rb") as file:
        return {str(each.string): str(each.id) for each in read_po(file) if not each.pluralizable}
