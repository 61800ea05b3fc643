"""Turns the OpenAPI document's schemas into rows that a page can list."""

import json
from collections.abc import Iterator
from dataclasses import dataclass

from shop.web.api.openapi import Json, resolve

_LIMITS = {
    "minimum": "from {}",
    "maximum": "up to {}",
    "maxLength": "up to {} characters",
    "maxItems": "up to {} items",
    "default": "default {}",
}


@dataclass(frozen=True)
class FieldRow:
    path: str
    kind: str
    required: bool
    note: str


def field_rows(schema: Json, definitions: Json, path: str = "") -> Iterator[FieldRow]:
    """Every field at every depth, each under its full path."""
    for option in _options(schema, definitions):
        if "items" in option:
            yield from field_rows(option["items"], definitions, f"{path}[]")
        if isinstance(values := option.get("additionalProperties"), dict):
            yield from field_rows(values, definitions, f"{path}.*")
        fields = option.get("properties", {})
        tag = f"({fields['type']['const']})" if "oneOf" in schema else ""
        for name, field in fields.items():
            inner = f"{path}{tag}.{name}".removeprefix(".")
            yield row_for(inner, field, definitions, name in option.get("required", ()))
            yield from field_rows(field, definitions, inner)


def row_for(path: str, schema: Json, definitions: Json, required: bool) -> FieldRow:
    options = _options(schema, definitions)
    facts = options[0] | schema
    limits = [
        text.format(json.dumps(facts[name]).removesuffix(".0"))
        for name, text in _LIMITS.items()
        if facts.get(name) is not None
    ]
    kinds = " or ".join(dict.fromkeys(map(_kind, options)))
    return FieldRow(path, ", ".join([kinds, *limits]), required, schema.get("description", ""))


def _options(schema: Json, definitions: Json) -> list[Json]:
    options = schema.get("anyOf") or schema.get("oneOf") or [schema]
    return [resolve(option, definitions) for option in options]


def _kind(schema: Json) -> str:
    if values := schema.get("enum") or ([schema["const"]] if "const" in schema else None):
        return " or ".join(map(json.dumps, values))
    return str(schema.get("format") or schema.get("type", "any"))
