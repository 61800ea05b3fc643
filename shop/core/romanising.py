"""Bengali and Hindi names in the letters of a web address, spelt as signboards would."""

import re
import unicodedata
from dataclasses import dataclass

from shop.core.text import search_key

# By the ends of their Unicode names, which the two scripts share.
_VOWELS = {"AA": "a", "II": "i", "UU": "u", "VOCALIC R": "ri", "CANDRA O": "o", "CANDRA E": "e"}
_CONSONANTS = {
    "C": "ch",
    "CH": "chh",
    "NG": "ng",
    "NY": "n",
    "NN": "n",
    "SS": "sh",
    "LL": "l",
    "TT": "t",
    "TTH": "th",
    "DD": "d",
    "DDH": "dh",
}
_DOTTED = {"d": "r", "dh": "rh", "j": "z", "ph": "f", "k": "q"}
_IN_BENGALI = {"y": "j", "ph": "f", "ai": "oi", "au": "ou"}
_WORD = re.compile("[\u0900-\u09ff]+")


@dataclass
class _Syllable:
    consonant: str
    # None is the vowel that a consonant has when nothing is written.
    vowel: str | None
    ending: str = ""


def romanised(text: str) -> str:
    # Composing leaves a nukta apart from its letter, and makes one sign of a two-part vowel.
    plain = re.sub("[\u200c\u200d]", "", unicodedata.normalize("NFC", text))
    return search_key(_WORD.sub(lambda word: _spelt(word[0]), plain))


def _spelt(word: str) -> str:
    is_bengali = word[0] >= "\u0980"
    syllables = _syllables(word, is_bengali)
    # The unwritten vowel is silent at the end, and between two syllables that have theirs.
    for at in range(len(syllables) - 1, 0, -1):
        before, this, after = syllables[at - 1], syllables[at], syllables[at + 1 : at + 2]
        is_followed = all(each.consonant and each.vowel != "" for each in after)
        if this.vowel is None and not this.ending and before.vowel != "" and is_followed:
            this.vowel = ""
    unwritten = "o" if is_bengali else "a"
    return "".join(
        each.consonant + (unwritten if each.vowel is None else each.vowel) + each.ending
        for each in syllables
    )


def _syllables(word: str, is_bengali: bool) -> list[_Syllable]:
    found: list[_Syllable] = []
    own = _IN_BENGALI if is_bengali else {}
    for char in word:
        name = unicodedata.name(char, "").partition(" ")[2]
        sound = re.sub("^(LETTER|VOWEL SIGN) ", "", name)
        vowel = _VOWELS.get(sound) or (sound.lower() if re.fullmatch("[AEIOU]+", sound) else "")
        last = found[-1] if found else _Syllable("", "")
        if name.startswith("VOWEL SIGN"):
            last.vowel = own.get(vowel, vowel)
        elif name == "SIGN VIRAMA":
            last.vowel = ""
        elif name == "SIGN NUKTA":
            dotted = _DOTTED | ({"j": "y"} if is_bengali else {})
            last.consonant = dotted.get(last.consonant, last.consonant)
        elif name in ("SIGN ANUSVARA", "SIGN CANDRABINDU"):
            last.ending = "ng" if is_bengali and name == "SIGN ANUSVARA" else "n"
        elif name == "LETTER KHANDA TA":
            found.append(_Syllable("t", ""))
        elif name.startswith("LETTER") and vowel:
            found.append(_Syllable("", None if sound == "A" else own.get(vowel, vowel)))
        elif name.startswith("LETTER"):
            consonant = _CONSONANTS.get(sound[:-1], sound[:-1].lower())
            is_joined_y = consonant == "y" and found and last.vowel == ""
            found.append(_Syllable("y" if is_joined_y else own.get(consonant, consonant), None))
        elif char.isdecimal():
            found.append(_Syllable("", char))
    return found
