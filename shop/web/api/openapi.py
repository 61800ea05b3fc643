"""The OpenAPI document, made from the routes and their models."""

import inspect
import re
from collections.abc import Sequence
from http import HTTPStatus
from typing import Any

from pydantic import TypeAdapter
from pydantic.json_schema import JsonSchemaMode

from shop.web.api import repeats
from shop.web.api.callers import SHOP_HEADER, Who
from shop.web.api.dialects import DIALECTS
from shop.web.api.routes import Operation

Json = dict[str, Any]
Schemas = dict[tuple[Any, JsonSchemaMode], Json]

_ARGUMENT = re.compile(r"<(?:(\w+):)?(\w+)>")
_SECURITY: dict[Who, list[Json]] = {
    Who.ANYONE: [],
    Who.GUEST: [{}, {"bearerToken": []}],
    Who.CUSTOMER: [{"bearerToken": []}],
    Who.REVIEWER: [{"bearerToken": []}],
    Who.SERVER: [{"apiKey": []}],
}
_SCHEMES = {
    "bearerToken": "From /api/auth/login, or a Firebase ID token.",
    "apiKey": "From the back office, under API access.",
}


def describe(operations: Sequence[Operation]) -> Json:
    shapes: list[tuple[Any, JsonSchemaMode]] = []
    for each in operations:
        shapes += [(model, "validation") for model in (each.body, each.query) if model]
        shapes += [
            (shape, "serialization") for shape in (*each.statuses, each.rule.dialect.failure)
        ]
    schemas, shared = TypeAdapter.json_schemas(
        [(shape, mode, TypeAdapter(shape)) for shape, mode in dict.fromkeys(shapes)],
        ref_template="#/components/schemas/{model}",
    )
    paths: dict[str, Json] = {}
    for each in operations:
        path = paths.setdefault(_ARGUMENT.sub(r"{\2}", each.path), {})
        path[each.method.lower()] = _operation(each, schemas, shared["$defs"])
    return {
        "openapi": "3.1.0",
        "info": {"title": "Tillside", "version": "1"},
        "tags": [{"name": dialect.title} for dialect in DIALECTS],
        "paths": paths,
        "components": {
            "schemas": shared["$defs"],
            "securitySchemes": {
                name: {"type": "http", "scheme": "bearer", "description": text}
                for name, text in _SCHEMES.items()
            },
        },
    }


def resolve(schema: Json, definitions: Json) -> Json:
    found: Json = definitions[schema["$ref"].rpartition("/")[2]] if "$ref" in schema else schema
    return found


def _operation(operation: Operation, schemas: Schemas, definitions: Json) -> Json:
    summary, _gap, description = (inspect.getdoc(operation.view) or "").partition("\n\n")
    failure = _content(schemas[operation.rule.dialect.failure, "serialization"])
    responses = {
        str(status): {"description": HTTPStatus(status).phrase}
        | _content(schemas[shape, "serialization"])
        for shape, status in operation.statuses.items()
    }
    responses["4XX"] = {"description": "The request was refused."} | failure
    responses["414"] = {
        "description": "The address is over 4 kB, so the web server refuses it.",
        "content": {"text/html": {}},
    }
    responses["5XX"] = {"description": "The request failed."} | failure
    written: Json = {
        "operationId": operation.name,
        "tags": [operation.rule.dialect.title],
        "summary": summary,
        "description": description,
        "x-caller": operation.rule.who.value,
        "deprecated": bool(operation.deprecated_since),
        "security": _SECURITY[operation.rule.who],
        "parameters": _parameters(operation, schemas, definitions),
        "responses": responses,
    }
    if operation.body:
        schema = schemas[operation.body, "validation"]
        required = bool(resolve(schema, definitions).get("required"))
        written["requestBody"] = {"required": required} | _content(schema)
    return written


def _parameters(operation: Operation, schemas: Schemas, definitions: Json) -> list[Json]:
    parameters: list[Json] = [
        {"name": name, "in": "path", "required": True, "schema": {"type": kind}}
        for converter, name in _ARGUMENT.findall(operation.path)
        if (kind := "integer" if converter == "int" else "string")
    ]
    if operation.query:
        query = resolve(schemas[operation.query, "validation"], definitions)
        for name, schema in query["properties"].items():
            # A query has no null: a value is there or is not.
            parameters.append({"name": name, "in": "query", "schema": _without_null(schema)})
    shop = {"type": "string", "description": "The shop's slug, when the address names no shop."}
    parameters.append({"name": SHOP_HEADER, "in": "header", "schema": shop})
    if operation.writes:
        key = {"type": "string", "maxLength": repeats.LONGEST_KEY}
        parameters.append({"name": repeats.HEADER, "in": "header", "schema": key})
    return parameters


def _without_null(schema: Json) -> Json:
    if "anyOf" not in schema:
        return schema
    rest = {name: value for name, value in schema.items() if name not in ("anyOf", "default")}
    return {**rest, **schema["anyOf"][0]}


def _content(schema: Json) -> Json:
    return {"content": {"application/json": {"schema": schema}}}
