from contextlib import ExitStack

import pytest

from shop.core.scope import every
from shop.plans.models import PlanPrice
from shop.shops.current import current_shop
from tests.support.gateways.bkash_server import BkashServer
from tests.support.gateways.paddle_server import PaddleServer
from tests.support.gateways.paying import turn_on
from tests.support.gateways.razorpay_server import RazorpayServer
from tests.support.gateways.stripe_server import StripeServer
from tests.support.shopping import change, change_shop

SERVERS = {
    "stripe": StripeServer,
    "paddle": PaddleServer,
    "bkash": BkashServer,
    "razorpay": RazorpayServer,
}


def price_in_rupees():
    """So that Razorpay can sell the membership that the other gateways sell."""
    change_shop(currency="INR")
    for price in every(PlanPrice, PlanPrice.currency == "BDT"):
        change(price, currency="INR")
    turn_on("upi", account="pocket@example")


@pytest.fixture
def connect(install):
    """Starts a stand-in, and sets the test's shop up to use it."""
    with ExitStack() as running:

        def connected(name, *, impatient=False, **keys):
            server = running.enter_context(SERVERS[name]())
            seconds = "1" if impatient else "30"
            install.configure(**{server.setting: server.url}, SHOP_GATEWAY_SECONDS=seconds)
            if name == "razorpay" and current_shop().currency == "BDT":
                price_in_rupees()
            turn_on(server.provider, keys=server.keys | keys)
            return server

        yield connected


@pytest.fixture(params=SERVERS)
def name(request):
    return request.param


@pytest.fixture
def gateway(pocket, connect, name):
    return connect(name)
