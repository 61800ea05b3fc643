"""All the APIs, their OpenAPI document, and the reference that is made from it."""

from functools import cache

from flask import Blueprint, jsonify, render_template, request
from flask.typing import ResponseReturnValue

from shop.web.access import PageRule, shopless
from shop.web.api import auth
from shop.web.api.billing import buying, pricing, records, reviewing
from shop.web.api.cart import paying
from shop.web.api.cart import routes as cart
from shop.web.api.cors import allow_origin
from shop.web.api.meals import orders, subscriptions, vouchers
from shop.web.api.openapi import Json, describe
from shop.web.api.reference import field_rows, row_for
from shop.web.api.summary import routes as summary
from shop.web.api.trades import routes as trades

blueprint = Blueprint("api", __name__)

_APIS = (
    *(auth.api, summary.api, cart.api, paying.api),
    *(subscriptions.api, vouchers.api, orders.api),
    *(pricing.api, buying.api, records.api, reviewing.api, trades.api),
)
OPERATIONS = [operation for api in _APIS for operation in api.operations]

for api in _APIS:
    api.blueprint.after_request(allow_origin)
    blueprint.register_blueprint(api.blueprint)


@cache
def _document() -> Json:
    return describe(OPERATIONS)


@blueprint.get("/openapi.json")
@shopless
def openapi() -> ResponseReturnValue:
    response = jsonify(_document() | {"servers": [{"url": request.script_root or "/"}]})
    response.headers["Access-Control-Allow-Origin"] = "*"
    return response


@blueprint.get("/api/docs")
@PageRule(needs_shop=False)
def reference() -> ResponseReturnValue:
    document = _document()
    sections: dict[str, list[tuple[str, str, Json]]] = {tag["name"]: [] for tag in document["tags"]}
    for path, methods in document["paths"].items():
        for method, operation in methods.items():
            sections[operation["tags"][0]].append((method.upper(), path, operation))
    return render_template(
        "api/reference.html",
        sections=sections,
        definitions=document["components"]["schemas"],
        field_rows=field_rows,
        row_for=row_for,
    )
