from flask_babel import lazy_gettext as _l

from shop.payments.declaration import WEBHOOK_SECRET, Key, Setup

# No sandbox switch: Stripe's keys say for themselves whether they are for tests.
SETUP = Setup(
    name="Stripe",
    about=_l("Cards and wallets on Stripe's page. Renewals can charge a saved card."),
    keys=(
        Key("secret_key", _l("Secret key"), ("sk_", "rk_")),
        Key(WEBHOOK_SECRET, _l("Webhook signing secret"), ("whsec_",), required=False),
    ),
)
