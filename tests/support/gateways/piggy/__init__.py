"""A small gateway that uses everything a folder can declare. Tests copy it beside the others."""

from shop.payments.declaration import GatewayProvider

from .back_office import SETUP

PROVIDER = GatewayProvider(
    "piggy",
    "Piggy bank",
    client=f"{__name__}.client:PiggyGateway",
    setup=SETUP,
    page=f"{__name__}.page:slot_page",
    tables=(f"{__name__}.coins",),
)
