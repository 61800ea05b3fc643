"""Customers and staff over real HTTP, using the pages as a browser does."""

import html
import re
from time import monotonic, perf_counter, sleep

import requests

from shop.demo.fill import PASSWORD

_RETRY_FOR_SECONDS = 90


class Shopper:
    """With `patient`, a request that fails is sent again unchanged, as a reload would."""

    def __init__(self, urls, slug, *, patient=False, timings=None):
        self._urls, self._root, self._patient = list(urls), f"/s/{slug}", patient
        self._http, self._timings = requests.Session(), timings
        self._http.trust_env = False
        self.page = ""

    def request(self, method, path, **options):
        path = path if path.startswith("/s/") else self._root + path
        deadline = monotonic() + _RETRY_FOR_SECONDS
        while True:
            # Each request goes to the next instance, so no state can hide in a process.
            self._urls.append(self._urls.pop(0))
            started, response = perf_counter(), None
            try:
                url = self._urls[0] + path
                response = self._http.request(
                    method, url, allow_redirects=False, timeout=30, **options
                )
            except requests.RequestException:
                if not self._patient:
                    raise
            if self._timings is not None:
                self._timings.append((perf_counter() - started, response.status_code))
            if response is not None and (response.status_code < 500 or not self._patient):
                return response
            assert monotonic() < deadline, f"{method} {path} never recovered"
            sleep(0.2)

    def get(self, path):
        self.page = self.request("GET", path).text
        return self.page

    def post(self, path, *, htmx=False, **fields):
        hidden = re.findall(r'<input type="hidden" name="([\w-]+)" value="([^"]*)"', self.page)
        data = {name: html.unescape(value) for name, value in hidden} | fields
        return self.request("POST", path, data=data, headers={"HX-Request": "true"} if htmx else {})

    def sign_in(self, email):
        self.get("/account/sign-in")
        return self.post("/account/sign-in", email=email, password=PASSWORD).status_code == 303

    def register(self, email):
        self.get("/account/register")
        answer = self.post("/account/register", name="Buyer", email=email, password=PASSWORD)
        assert answer.status_code == 303 or self.sign_in(email)

    def add(self, slug):
        self.add_from(self.get(f"/products/{slug}"))

    def add_from(self, page):
        self.page = page
        chosen = re.search(r'name="variant" value="(\d+)"', self.page)[1]
        self.post("/cart/items", variant=chosen, quantity="1")

    def reprice(self, **choices):
        reply = self.post("/checkout/price", htmx=True, **choices).text
        self.page += reply
        return reply

    def order_goods(self, email):
        """The order's path, once the shop has acknowledged it."""
        address = {"name": "Buyer", "street": "1 Example Street", "city": "Town", "country": "NL"}
        return _order_path(self.post("/checkout", email=email, **address))

    def order_plan(self):
        self.get("/plans")
        return _order_path(self.post("/plans"))

    def claim(self, order_path, transaction_id):
        self.get(order_path)
        return self.post(f"{order_path}/claim", transaction_id=transaction_id).status_code == 303

    def approve(self, transaction_id):
        self.get(f"/admin/payments?q={transaction_id}")
        action = re.search(r'action="([^"]+/[0-9a-f]{24}/approval)"', self.page)[1]
        return "Approved" in self.post(action, htmx=True).text


def _order_path(response):
    assert response.status_code == 303, re.findall(r'role="alert"[^>]*>([^<]*)', response.text)
    return response.headers["Location"]
