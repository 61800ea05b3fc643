"""Who is signed in. Each shop has its own cookie, so a sign-in to one is nothing in another."""

from flask import Flask, request, session
from flask.sessions import SecureCookieSessionInterface
from flask_login import LoginManager, current_user, login_user, logout_user

from shop.accounts.models import User
from shop.accounts.sign_out import session_digest, sign_out, user_still_signed_in
from shop.core.ids import new_uid
from shop.core.settings import settings
from shop.shops.current import shop_if_any
from shop.web.tenancy import SLUG_KEY

_KEPT_ACROSS_SIGN_IN = ("language",)
_BROWSER = "browser"
_BY_CODE = "by_code"


class _ShopSessions(SecureCookieSessionInterface):
    def get_cookie_name(self, app: Flask) -> str:
        return f"tillside-{request.environ.get(SLUG_KEY, 'shop')}"

    def get_cookie_path(self, app: Flask) -> str:
        return request.script_root or "/"

    def get_cookie_secure(self, app: Flask) -> bool:
        return request.is_secure or settings().base_url.startswith("https:")


def install(app: Flask) -> None:
    app.session_interface = _ShopSessions()
    # A phone changes address all day, so a session is not tied to one.
    app.config["SESSION_PROTECTION"] = None
    logins = LoginManager(app, add_context_processor=False)
    logins.user_loader(_load_user)


def _load_user(session_id: str) -> User | None:
    user = user_still_signed_in(session_id, _browser()) if shop_if_any() else None
    # A customer who is then made staff has to give a password.
    return None if user and user.is_staff and session.get(_BY_CODE) else user


def note_sign_in_by_code() -> None:
    session[_BY_CODE] = True


def _browser() -> str:
    """An older cookie has only Flask-Login's digest of where its sign-in came from."""
    return str(session.get(_BROWSER) or session.get("_id", ""))


def this_sign_in() -> str:
    """What signing out on this browser will end."""
    return session_digest(session["_user_id"], _browser())


def viewer() -> User | None:
    user: User = current_user._get_current_object()
    return user if user and user.is_authenticated else None


def signed_in_user() -> User:
    """For views whose access rule has already asked for a sign-in."""
    if (user := viewer()) is None:
        raise RuntimeError("this view needs an access rule that asks for a sign-in")
    return user


def start_session(user: User) -> None:
    _end_on_server()
    _clear()
    login_user(user)
    session[_BROWSER] = new_uid()


def end_session() -> None:
    _end_on_server()
    logout_user()
    _clear()


def _end_on_server() -> None:
    if session_id := session.get("_user_id"):
        sign_out(session_id, _browser())


def _clear() -> None:
    kept = {key: session[key] for key in _KEPT_ACROSS_SIGN_IN if key in session}
    session.clear()
    session.update(kept)
    session.permanent = True


def visitor() -> str:
    """Who a rate limit counts against. One IPv6 customer has a whole /64."""
    address = request.remote_addr or ""
    if ":" not in address or "." in address:
        return address
    return ":".join(address.split(":")[:4])
