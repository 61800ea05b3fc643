"""Where the gateways are. The operator can change that; a merchant cannot."""

from shop.core.settings import settings
from shop.payments.gateways.attempts import Attempt
from shop.payments.gateways.interface import GatewayDown
from shop.shops.current import current_shop, shop_url

_PADDLE_SCRIPT_HOST = "https://cdn.paddle.com"


def base_address(name: str, live: str) -> str:
    if override := settings().gateway_urls.get(name):
        return override.rstrip("/")
    if not settings().live_gateways:
        raise GatewayDown("SHOP_LIVE_GATEWAYS is off.", may_have_acted=False)
    return live


def paddle_script() -> str:
    return f"{base_address('paddle', _PADDLE_SCRIPT_HOST)}/paddle/v2/paddle.js"


def return_address(attempt: Attempt) -> str:
    return shop_url(current_shop(), f"/pay/{attempt.uid}/return")


def paddle_page() -> str:
    return shop_url(current_shop(), "/pay/paddle")
