"""Anyone can type anyone's address. What they can make the shop send there is limited."""

import re
import unicodedata

_IGNORES_DOTS = ("gmail.com", "googlemail.com")
# What a mail or SMS program would turn into a link. Browsers take an ideographic stop for a dot.
_LINK = re.compile(r"://|\S[.。][^\W\d_][^\s.\d]|\d+(\.\d+){3}")
_LONGEST_NAME = 60


def inbox_of(recipient: str) -> str:
    """One key for all the spellings that reach one person. A phone number has only one."""
    local, at, domain = recipient.lower().rpartition("@")
    if not at:
        return recipient
    local = local.partition("+")[0]
    if domain in _IGNORES_DOTS:
        local, domain = local.replace(".", ""), _IGNORES_DOTS[0]
    return f"{local}@{domain}"


def name_to_greet(typed: str) -> str:
    """Nothing, if it holds a link or is long enough to be a message of its own."""
    return "" if len(typed) > _LONGEST_NAME or _has_link(typed) else typed


def without_links(typed: str) -> str:
    return re.sub(r"\S+", lambda word: "…" if _has_link(word[0]) else word[0], typed)


def _has_link(text: str) -> bool:
    seen = (c for c in unicodedata.normalize("NFKC", text) if unicodedata.category(c) != "Cf")
    return _LINK.search("".join(seen)) is not None
