"""Declares a route once: its rule, its reading of the request, and its entry in OpenAPI.

A view's `body` and `query` parameters and its return type are the models.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import Any, TypeVar, get_type_hints

from flask import Blueprint, Response, request
from flask_babel import force_locale
from pydantic import TypeAdapter

from shop.web.api.callers import ApiRule, Who
from shop.web.api.dialects import Dialect
from shop.web.api.reading import (
    Explain,
    by_field,
    raw_body,
    read_body,
    read_query,
    refuse_nul_bytes,
)
from shop.web.api.repeats import once
from shop.web.api.shapes import Input

View = TypeVar("View", bound=Callable[..., Any])


@dataclass(frozen=True)
class Operation:
    method: str
    path: str
    name: str
    rule: ApiRule
    view: Callable[..., Any]
    explain: Explain
    # The status of each kind of answer.
    statuses: dict[Any, int]
    writes: bool
    body: type[Input] | None
    query: type[Input] | None
    deprecated_since: int | None

    @cached_property
    def _writers(self) -> dict[Any, TypeAdapter[Any]]:
        return {shape: TypeAdapter(shape) for shape in self.statuses}

    def serve(self, **arguments: Any) -> Response:
        body = raw_body()
        refuse_nul_bytes(body)
        if self.query:
            arguments["query"] = read_query(self.query, self.explain)
        if self.body:
            arguments["body"] = read_body(self.body, body, self.explain)
        # Clients compare messages, so they are English whatever the shop's language.
        with force_locale("en"):
            if not self.writes:
                return self._answer(arguments)
            token = getattr(arguments.get("body"), "cart_token", None)
            token = token or request.args.get("cart_token")
            return once(lambda: self._answer(arguments), body, token)

    def _answer(self, arguments: dict[str, Any]) -> Response:
        answer = self.view(**arguments)
        shape = type(answer) if type(answer) in self.statuses else next(iter(self.statuses))
        body = self._writers[shape].dump_json(answer, by_alias=True)
        response = Response(body, self.statuses[shape], mimetype="application/json")
        if self.deprecated_since:
            response.headers["Deprecation"] = f"@{self.deprecated_since}"
        return response


class Api:
    def __init__(self, name: str, dialect: Dialect, explain: Explain = by_field) -> None:
        self.blueprint = Blueprint(name, __name__)
        self.operations: list[Operation] = []
        self._dialect, self._explain = dialect, explain

    def route(
        self,
        method: str,
        path: str,
        who: Who,
        *,
        status: int | dict[Any, int] = 200,
        preview: bool = False,
        deprecated_since: int | None = None,
    ) -> Callable[[View], View]:
        """A `preview` is a POST that changes nothing, so an Idempotency-Key does not freeze it."""

        def register(view: View) -> View:
            hints = get_type_hints(view)
            operation = Operation(
                method=method,
                path=path,
                name=view.__name__,
                rule=ApiRule(self._dialect, who),
                view=view,
                explain=self._explain,
                statuses=status if isinstance(status, dict) else {hints["return"]: status},
                writes=method != "GET" and not preview,
                body=hints.get("body"),
                query=hints.get("query"),
                deprecated_since=deprecated_since,
            )
            self.operations.append(operation)
            serve = operation.rule(lambda **arguments: operation.serve(**arguments))
            self.blueprint.add_url_rule(path, operation.name, serve, methods=[method])
            return view

        return register
