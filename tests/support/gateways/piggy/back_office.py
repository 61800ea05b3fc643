from flask_babel import lazy_gettext as _l

from shop.payments.declaration import WEBHOOK_SECRET, Key, Setup

SETUP = Setup(
    name="Piggy Payments",
    about=_l("Customers drop coins in the slot."),
    keys=(
        Key("pig", _l("Name of the pig"), ("pig_",)),
        Key(WEBHOOK_SECRET, _l("Webhook secret"), required=False),
    ),
    page_label=_l("Address of the slot"),
)
