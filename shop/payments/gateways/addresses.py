"""Where the gateways are. The operator can change that; a merchant cannot."""

from shop.core.settings import settings
from shop.payments.gateways.attempts import Attempt
from shop.payments.gateways.interface import GatewayDown
from shop.shops.current import current_shop, shop_url


def base_address(name: str, live: str) -> str:
    """`name` is that of the gateway's folder, which also names its setting."""
    if override := settings().gateway_urls.get(name):
        return override.rstrip("/")
    if not settings().live_gateways:
        raise GatewayDown("SHOP_LIVE_GATEWAYS is off.", may_have_acted=False)
    return live


def return_address(attempt: Attempt) -> str:
    return shop_url(current_shop(), f"/pay/{attempt.uid}/return")


def page_address(provider: str) -> str:
    return shop_url(current_shop(), f"/pay/{provider}")


def webhook_address(provider: str) -> str:
    return shop_url(current_shop(), f"/webhooks/{provider}")
