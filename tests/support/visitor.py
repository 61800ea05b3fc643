"""Uses the pages as a browser without JavaScript does."""

import re
from contextvars import Context
from functools import cached_property

from bs4 import BeautifulSoup
from flask import has_app_context
from flask.testing import FlaskClient

from shop.core.db import db
from shop.demo.fill import PASSWORD


class Client(FlaskClient):
    def open(self, *args, **kwargs):
        # A request must not share the test's application context, or its database session.
        response = Context().run(super().open, *args, **(kwargs | {"buffered": True}))
        if has_app_context():
            db.session.rollback()
            db.session.expire_all()
        return response


class Page:
    def __init__(self, response):
        self.response = response
        self.status = response.status_code
        self.path = re.sub("^/s/[^/]+", "", response.request.path)

    @cached_property
    def soup(self):
        return BeautifulSoup(self.response.text, "html.parser")

    @cached_property
    def text(self):
        return " ".join(self.soup.get_text(" ").split())

    def __contains__(self, words):
        return words in self.text

    def __repr__(self):
        return f"<Page {self.status} {self.path}: {self.text[:1500]}>"

    def read(self, selector):
        return " ".join(self.soup.select_one(selector).get_text(" ").split())

    def value(self, name):
        field = self.soup.select_one(f'[name="{name}"]')
        return (
            field.text.removeprefix("\r\n") if field.name == "textarea" else field.get("value", "")
        )

    def form(self, button, within="body"):
        """The action and fields that pressing that button would send."""
        buttons = self.soup.select(f"{within} form button, {within} button")
        pressed = next((b for b in buttons if " ".join(b.text.split()).startswith(button)), None)
        assert pressed, f"no button {button!r} on {self}"
        form = pressed.find_parent("form")
        fields = {}
        for field in form.select("input[name], select[name], textarea[name]"):
            for value in _values(field):
                fields.setdefault(field["name"], []).append(value)
        if pressed.get("name"):
            fields[pressed["name"]] = [pressed.get("value", "")]
        action = pressed.get("formaction") or form.get("action") or self.response.request.full_path
        return action, {name: v[0] if len(v) == 1 else v for name, v in fields.items()}


def _values(field):
    if field.name == "select":
        chosen = field.select("option[selected]")
        options = chosen if field.has_attr("multiple") else chosen or field.select("option")[:1]
        return [option.get("value", option.text) for option in options]
    if field.name == "textarea":
        return [field.text.removeprefix("\r\n")]
    if field.get("type") in ("radio", "checkbox"):
        return [field.get("value", "on")] if field.has_attr("checked") else []
    return [] if field.get("type") == "file" else [field.get("value", "")]


class Visitor:
    def __init__(self, app, slug):
        self.client = Client(app, app.response_class, use_cookies=True)
        self.root = f"/s/{slug}"
        self.page = None

    def get(self, path, **options):
        self.page = Page(self.client.get(self._url(path), follow_redirects=True, **options))
        return self.page

    def post(self, path, fields, **options):
        sent = {name: value for name, value in fields.items() if value is not None}
        self.page = Page(
            self.client.post(self._url(path), data=sent, follow_redirects=True, **options)
        )
        return self.page

    def press(self, button, fields=None, *, within="body", **more):
        action, typed = self.page.form(button, within)
        referrer = {"Referer": f"http://localhost{self._url(self.page.path)}"}
        return self.post(action, typed | (fields or {}) | more, headers=referrer)

    def follow(self, text):
        links = (a for a in self.page.soup.select("a[href]") if text in " ".join(a.text.split()))
        link = next(links, None)
        assert link, f"no link {text!r} on {self.page}"
        return self.get(link["href"])

    def htmx(self, path, fields):
        headers = {"HX-Request": "true"}
        return Page(self.client.post(self._url(path), data=fields, headers=headers))

    def token(self):
        return Page(self.client.get(self._url("/account/forgot"))).value("csrf_token")

    def sign_in(self, who, password=PASSWORD):
        self.get("/account/sign-in")
        email = who if "@" in who else f"{who}@example.com"
        # The page's one button, in whichever language.
        self.press("", within="main", email=email, password=password)
        return self

    def add(self, slug, **fields):
        """Goes on to the checkout, unless it was refused."""
        self.get(f"/products/{slug}")
        page = self.press("Add to cart", **fields)
        return self.get("/checkout") if page.soup.select(".flashes .is-message") else page

    def place_order(self, **fields):
        details = {"name": "Ada Guest", "street": "1 Example Street", "city": "Utrecht"}
        if self.page.soup.select_one("[name=email]"):
            details["email"] = "ada@example.com"
        return self.press("Place order", details | fields)

    def _url(self, path):
        return path if path.startswith(("/s/", "http")) else self.root + path
