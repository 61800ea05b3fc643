from flask_babel import lazy_gettext as _l

from shop.payments.declaration import Key, Setup

SETUP = Setup(
    name=_l("bKash checkout"),
    about=_l("Customers approve the payment at bKash. Needs a merchant account."),
    keys=(
        Key("app_key", _l("App key")),
        Key("app_secret", _l("App secret")),
        Key("username", _l("Username")),
        Key("password", _l("Password")),
    ),
    has_sandbox=True,
)
