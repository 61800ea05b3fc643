from flask_babel import lazy_gettext as _l

from shop.payments.declaration import WEBHOOK_SECRET, Key, Setup

SETUP = Setup(
    name="Paddle",
    about=_l("Memberships that have a Paddle price. Paddle handles tax, invoices and renewals."),
    keys=(
        Key("api_key", _l("API key")),
        # This one goes to customers' browsers.
        Key("client_token", _l("Client-side token"), ("live_", "test_")),
        Key(WEBHOOK_SECRET, _l("Webhook secret key"), required=False),
    ),
    has_sandbox=True,
    page_label=_l("Default payment link"),
)
