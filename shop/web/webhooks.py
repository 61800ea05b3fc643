"""Gateways' webhooks: verified, stored and answered. The worker does the rest."""

from dataclasses import dataclass

from flask import Blueprint, Response, abort, request
from flask.typing import ResponseReturnValue

from shop.payments.gateways.events import store_event
from shop.payments.gateways.interface import BadWebhook, GatewayRefused
from shop.payments.gateways.registry import gateway_for
from shop.payments.providers import GATEWAYS
from shop.web.access import Rule
from shop.web.tenancy import addressed_shop, enter_shop

blueprint = Blueprint("webhooks", __name__, url_prefix="/webhooks")

_LARGEST_BODY = 1024 * 1024
_SENDERS = ", ".join(key for key, gateway in GATEWAYS.items() if gateway.has_webhooks)


@dataclass(frozen=True)
class WebhookRule(Rule):
    """No cookie and no CSRF token: the view checks the gateway's signature."""

    def admit(self) -> None:
        enter_shop(addressed_shop() or abort(404))


signed_by_gateway = WebhookRule()


@blueprint.post(f"/<any({_SENDERS}):provider>")
@signed_by_gateway
def receive(provider: str) -> ResponseReturnValue:
    request.max_content_length = _LARGEST_BODY
    try:
        notice = gateway_for(provider).read_webhook(request.get_data(), dict(request.headers))
    except (BadWebhook, GatewayRefused):
        return Response("The signature could not be verified.", 400, mimetype="text/plain")
    if notice:
        store_event(provider, notice)
    return {"received": True}
