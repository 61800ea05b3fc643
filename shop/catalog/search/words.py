"""How text becomes words, and which other spellings lead to a word."""

import re
import unicodedata

from shop.core.text import search_key

LONGEST_WORD = 40
# Shorter words are too much like each other to be guessed at.
SHORTEST_PART, _SHORTEST_SLIPPED = 3, 4
_ANY_LETTER, _SLIP = "*", "~"
_RUNS = re.compile(r"[0-9]+|[^0-9]+")
# Endings of a plural and of its singular, in English, Dutch, Bengali and Hindi.
_ENDINGS = [
    (search_key(plural), search_key(singular))
    for plural, singular in (
        *(("s", ""), ("es", ""), ("ies", "y"), ("ves", "f"), ("ves", "fe")),
        *(("en", ""), ("eren", ""), ("zen", "s"), ("ven", "f")),
        *((f"{letter}{letter}en", letter) for letter in "klmnprst"),
        *(("গুলো", ""), ("গুলি", ""), ("গুলা", ""), ("সমূহ", ""), ("দের", "")),
        *(("ें", ""), ("ों", ""), ("ों", "ा"), ("े", "ा"), ("एं", ""), ("एँ", "")),
        *(("ियां", "ी"), ("ियाँ", "ी"), ("ियों", "ी")),
    )
]


def typed_words(text: str) -> list[str]:
    words = (part[:LONGEST_WORD] for chunk in _chunks(text) for part in chunk)
    return list(dict.fromkeys(words))


def indexed_words(text: str) -> set[str]:
    """Also "tshirt" for T-shirt, and "500" for 500g."""
    words: set[str] = set()
    for parts in _chunks(text):
        words.update(parts, ["".join(parts)])
        words.update(run for part in parts if not part.isalpha() for run in _RUNS.findall(part))
    return {word[:LONGEST_WORD] for word in words}


def _chunks(text: str) -> list[list[str]]:
    """What stands between spaces, split at its punctuation."""
    plain = search_key(text).replace("'", "").replace("’", "")
    chunks = ([chunk] if chunk.isalnum() else _parts(chunk) for chunk in plain.split())
    return [parts for parts in chunks if parts]


def _parts(chunk: str) -> list[str]:
    return "".join(c if unicodedata.category(c)[0] in "LMN" else " " for c in chunk).split()


def is_code(word: str) -> bool:
    """A number or a SKU with one slip in it is another one."""
    return any(char.isdigit() for char in word)


def singulars_and_plurals(word: str) -> list[str]:
    forms = {word}
    for plural, singular in () if is_code(word) else _ENDINGS:
        if word.endswith(plural) and len(stem := word.removesuffix(plural) + singular) > 2:
            forms.add(stem)
        if len(word) > 2 and word.endswith(singular) and word.isascii() == plural.isascii():
            forms.add(word.removesuffix(singular) + plural)
    return sorted(forms)


def spellings_of(word: str) -> set[str]:
    """The keys that a word is filed under: its endings, and itself with any one letter unknown."""
    if is_code(word) or len(word) < SHORTEST_PART:
        return set()
    endings = {word[start:] for start in range(1, len(word) - SHORTEST_PART + 1)}
    return endings | {_SLIP + each for each in (word, *_with_one_unknown(word))}


def slips_of(word: str) -> list[str]:
    """The keys of the words that differ by one wrong, missing, extra or swapped letter."""
    if is_code(word) or len(word) < SHORTEST_PART:
        return []
    keys = {word[:at] + _ANY_LETTER + word[at:] for at in range(len(word) + 1)}
    keys |= {word[:at] + word[at + 1] + word[at] + word[at + 2 :] for at in range(len(word) - 1)}
    if len(word) >= _SHORTEST_SLIPPED:
        keys |= _with_one_unknown(word) | {word[:at] + word[at + 1 :] for at in range(len(word))}
    return sorted(_SLIP + key for key in keys)


def _with_one_unknown(word: str) -> set[str]:
    return {word[:at] + _ANY_LETTER + word[at + 1 :] for at in range(len(word))}
