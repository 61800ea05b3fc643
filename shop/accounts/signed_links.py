"""Expiring tokens for links in account mail."""

from dataclasses import dataclass
from datetime import timedelta

from flask_babel import gettext as _
from itsdangerous import BadData, URLSafeTimedSerializer

from shop.accounts.models import User
from shop.accounts.sign_in import user_for_session
from shop.core.errors import Refusal
from shop.core.ids import new_uid
from shop.core.settings import settings
from shop.core.transactions import transaction


@dataclass(frozen=True)
class LinkKind:
    purpose: str
    lifetime: timedelta

    def token(self, user: User, email: str) -> str:
        return self._signer().dumps([user.get_id(), user.email, email])

    def read(self, token: str) -> tuple[User, str]:
        """The user, and the address that the link was sent to.

        A link dies when the account's password or email changes.
        """
        try:
            session_id, email_then, sent_to = self._signer().loads(
                token, max_age=int(self.lifetime.total_seconds())
            )
        except BadData:
            raise _dead_link() from None
        user = user_for_session(session_id)
        if user is None or user.email != email_then:
            raise _dead_link()
        return user, sent_to

    def _signer(self) -> URLSafeTimedSerializer:
        return URLSafeTimedSerializer(settings().secret_key, salt=self.purpose)


def _dead_link() -> Refusal:
    return Refusal(_("This link has expired or was already used. Ask for a new one."))


CONFIRM_EMAIL = LinkKind("confirm-email", timedelta(days=3))
RESET_PASSWORD = LinkKind("reset-password", timedelta(hours=2))
# Between a right password and the second step.
HALF_SIGNED_IN = LinkKind("second-step", timedelta(minutes=10))
# From the set-up page into the new shop.
WELCOME = LinkKind("welcome", timedelta(minutes=2))


@transaction()
def use_welcome_link(token: str) -> User:
    user, _email = WELCOME.read(token)
    user.stamp = new_uid()
    return user
