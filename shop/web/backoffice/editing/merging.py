"""Saves only what this person changed, and never over what someone else changed meanwhile.

A form carries a digest of each value as it was shown. That is also why a form left open cannot
undo a sale: a stock count that was not touched is not written.
"""

import hashlib
import json
from collections.abc import Mapping
from dataclasses import asdict, is_dataclass
from decimal import Decimal
from typing import Any


def digest(value: Any) -> str:
    return hashlib.sha256(plain(value).encode()).hexdigest()[:12]


def plain(value: Any) -> str:
    """The same text for equal values, whichever way they were read."""
    return json.dumps("" if value is None else value, default=_simplified, ensure_ascii=False)


def _simplified(value: Any) -> Any:
    if isinstance(value, Decimal):
        return f"{value.normalize():f}"
    return asdict(value) if is_dataclass(value) and not isinstance(value, type) else str(value)


def edits(typed: Mapping[str, Any], shown: Mapping[str, str]) -> dict[str, Any]:
    return {name: value for name, value in typed.items() if digest(value) != shown.get(name)}


def clashes(
    edited: Mapping[str, Any], shown: Mapping[str, str], stored: Mapping[str, Any]
) -> list[str]:
    return [
        name
        for name, value in edited.items()
        if digest(stored[name]) not in (shown.get(name), digest(value))
    ]
