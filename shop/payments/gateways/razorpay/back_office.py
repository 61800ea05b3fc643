from flask_babel import lazy_gettext as _l

from shop.payments.declaration import WEBHOOK_SECRET, Key, Setup

# No sandbox switch: the key id says for itself whether it is for tests.
SETUP = Setup(
    name="Razorpay",
    about=_l("UPI, cards, net banking and wallets on Razorpay's page, for prices in rupees."),
    keys=(
        Key("key_id", _l("Key id"), ("rzp_",)),
        Key("key_secret", _l("Key secret")),
        Key(WEBHOOK_SECRET, _l("Webhook secret"), required=False),
    ),
)
