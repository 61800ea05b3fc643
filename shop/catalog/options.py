"""A product's options, such as Size: S, M, L, and the combinations that they make."""

import re
from collections.abc import Iterable, Mapping, Sequence
from itertools import product
from math import prod

from shop.core.text import fold, one_line, slugify

# One variant's choices, and every choice that a product offers.
Options = dict[str, str]
OptionLists = dict[str, tuple[str, ...]]

MOST_VARIANTS = 300
_QUOTED = r'\s*"((?:[^"]|"")+)"\s*(?:[,，]|$)'


def read_values(text: str) -> tuple[str, ...]:
    """Commas part them, but not inside quotes, nor in "0,5 l, 1 l"."""
    is_spaced = ", " in text or re.fullmatch(r"\d+,\d+ ?[^\d,]+", text.strip())
    plain = r"((?:[^,，]|(?<=\d),(?=\d))+)" if is_spaced else r"([^,，]+)"
    values: dict[str, str] = {}
    for quoted, bare in re.findall(f"{_QUOTED}|{plain}", text):
        if value := one_line(quoted.replace('""', '"') or bare):
            values.setdefault(fold(value), value)
    return tuple(values.values())


def show_values(values: Iterable[str]) -> str:
    def shown(value: str) -> str:
        needs_quotes = re.search('[,，]|^"', value)
        return '"{}"'.format(value.replace('"', '""')) if needs_quotes else value

    return ", ".join(map(shown, values))


def lists_of(chosen: Iterable[Options], order: Mapping[str, Sequence[str]]) -> OptionLists:
    """What these variants offer, in the merchant's order. Whatever that leaves out comes last."""
    found: dict[str, dict[str, None]] = {}
    for options in chosen:
        for name, value in options.items():
            found.setdefault(name, {})[value] = None
    return {
        name: _in_order(found[name], order.get(name, ())) for name in _in_order(found, list(order))
    }


def _in_order(texts: Mapping[str, object], order: Sequence[str]) -> tuple[str, ...]:
    return tuple(dict.fromkeys([*(text for text in order if text in texts), *texts]))


def count_combinations(lists: OptionLists) -> int:
    return prod(map(len, lists.values()))


def combinations(lists: OptionLists) -> list[Options]:
    return [dict(zip(lists, values, strict=True)) for values in product(*lists.values())]


def options_key(options: Options) -> frozenset[tuple[str, str]]:
    return frozenset((fold(name), fold(value)) for name, value in options.items())


def sku_ending(options: Options) -> str:
    """Follows a stem, as in TEE-M-BLUE."""
    return "".join(f"-{slugify(value).upper()}" for value in options.values())
