"""Who may use a route. Every route declares a rule; one without is refused."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, TypeVar

from flask import Flask, abort, current_app, make_response, request, url_for
from flask.typing import ResponseReturnValue

from shop.accounts.roles import Permission
from shop.shops.current import find_shops, shop_url
from shop.web.responses import go_to, page_to_return_to
from shop.web.sessions import signed_in_user, viewer
from shop.web.tenancy import SLUG_KEY, addressed_shop, enter_shop

View = TypeVar("View", bound=Callable[..., Any])


@dataclass(frozen=True)
class Rule:
    """Use as a decorator, below the route."""

    def __call__(self, view: View) -> View:
        view.access_rule = self  # type: ignore[attr-defined]
        return view

    def admit(self) -> ResponseReturnValue | None:
        """Enter the request's shop. Returns an answer for a caller who may not go on."""
        return None


@dataclass(frozen=True)
class PageRule(Rule):
    """A page: its user is known by the session cookie, and its forms carry a CSRF token."""

    needs_shop: bool = True
    needs_sign_in: bool = False
    permission: Permission | None = None

    def admit(self) -> ResponseReturnValue | None:
        if shop := addressed_shop():
            enter_shop(shop)
        elif self.needs_shop or SLUG_KEY in request.environ:
            return _to_the_only_shop()
        if not self.needs_sign_in:
            return None
        ask_to_sign_in()
        if self.permission and not signed_in_user().can(self.permission):
            abort(403)
        return None


# Belongs to the install, not to a shop.
shopless = Rule()
public = PageRule()
signed_in = PageRule(needs_sign_in=True)


def requires(permission: Permission) -> PageRule:
    return PageRule(needs_sign_in=True, permission=permission)


def ask_to_sign_in() -> None:
    """Ends the request with the sign-in page, unless someone is signed in."""
    if viewer() is None:
        abort(make_response(go_to(url_for("store.sign_in.sign_in", next=page_to_return_to()))))


def rule_of(endpoint: str | None) -> Rule | None:
    return getattr(current_app.view_functions.get(endpoint or ""), "access_rule", None)


def install(app: Flask) -> None:
    app.before_request(_admit)


def _admit() -> ResponseReturnValue | None:
    if request.endpoint is None:
        # So that "not found" comes in the shop's own frame.
        if shop := addressed_shop():
            enter_shop(shop)
        return None
    if (rule := rule_of(request.endpoint)) is None:
        raise RuntimeError(f"{request.endpoint} declares no access rule")
    return rule.admit()


def _to_the_only_shop() -> ResponseReturnValue:
    shops = find_shops()
    if len(shops) != 1 or SLUG_KEY in request.environ or request.method not in ("GET", "HEAD"):
        abort(404)
    shop, path = shops[0], request.full_path.removesuffix("?")
    return go_to(shop_url(shop, path) if shop.host else f"/s/{shop.slug}{path}")
