"""Paddle's default payment link. Its own emails lead here too, to change a card."""

from collections.abc import Mapping
from urllib.parse import urlsplit

from shop.payments.declaration import SANDBOX
from shop.payments.gateways.addresses import base_address, page_address
from shop.payments.gateways.interface import Page
from shop.payments.gateways.paddle import PROVIDER

_SCRIPT_HOST = "https://cdn.paddle.com"


def paddle_page() -> str:
    return page_address(PROVIDER.key)


def paddle_script() -> str:
    return f"{base_address('paddle', _SCRIPT_HOST)}/paddle/v2/paddle.js"


def checkout_page(keys: Mapping[str, str], query: Mapping[str, str]) -> Page | None:
    if not keys.get("client_token"):
        return None
    script = paddle_script()
    paddles = "{0.scheme}://{0.netloc} https://*.paddle.com".format(urlsplit(script))
    return Page(
        "paddle/checkout.html",
        {"script": script, "client_token": keys["client_token"], "sandbox": keys.get(SANDBOX)},
        reference=query.get("_ptxn", ""),
        # Paddle.js styles its overlay inline.
        allowed={
            "default-src": paddles,
            "style-src": f"'unsafe-inline' {paddles}",
            "img-src": paddles,
        },
    )
