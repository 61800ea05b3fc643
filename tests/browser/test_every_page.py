"""Walks every page of the storefront and the back office, and holds each to the same standard."""

import gzip
from urllib.parse import urlsplit

import pytest
from axe_playwright_python.sync_playwright import Axe
from bs4 import BeautifulSoup
from werkzeug.exceptions import HTTPException

from shop.web.access import PageRule
from tests.browser.driving import signed_in
from tests.browser.scenes import NOT_PAGES, set_scene

WCAG = {
    "runOnly": {"type": "tag", "values": ["wcag2a", "wcag2aa", "wcag21a", "wcag21aa", "wcag22aa"]}
}
CONTRAST = {"runOnly": {"type": "rule", "values": ["color-contrast"]}}
LARGEST_PAGE = 15_000

# A link inside a sentence is exempt, as in WCAG. A tick box is hit through its label.
SMALL_TARGETS = """() =>
  [...document.querySelectorAll('a[href], button, input, select, textarea, summary')]
  .filter(e => e.checkVisibility() && !e.matches('.skip, .unseen, p a, pre a, .prose a, dd a'))
  .filter(e => { const box = (e.closest('label') ?? e).getBoundingClientRect();
                 return box.height < 43.5 || box.width < 43.5 })
  .map(e => e.outerHTML.slice(0, 90)).slice(0, 3)"""


def faults_in_browser(page, axe):
    page.set_viewport_size({"width": 320, "height": 700})
    if page.evaluate("document.documentElement.scrollWidth") > 320:
        yield "scrolls sideways at 320 px"
    yield from (f"small target {target}" for target in page.evaluate(SMALL_TARGETS))
    for scheme, width, rules in (("light", 390, WCAG), ("dark", 1280, CONTRAST)):
        page.set_viewport_size({"width": width, "height": 2400})
        page.emulate_media(color_scheme=scheme)
        for violation in axe.run(page, options=rules).response["violations"]:
            yield f"{scheme}: {violation['id']} at {violation['nodes'][0]['html'][:120]}"


def faults_in_markup(html):
    if len(gzip.compress(html.encode())) > LARGEST_PAGE:
        yield "is too heavy"
    soup = BeautifulSoup(html, "html.parser")
    for form in soup.select("form"):
        buttons = form.select('button[type="submit"]:not(.with-js)')
        if not buttons and not (form.get("id") and soup.select(f'button[form="{form["id"]}"]')):
            yield "has a form that cannot be sent without JavaScript"
        if form.has_attr("hx-post") and form.get("method") != "post":
            yield "has a form that posts only through HTMX"
    for element in soup.select("[hx-get], [hx-post]"):
        if element.name not in ("form", "a") and not element.has_attr("data-poll"):
            yield f"has a <{element.name}> that works only with JavaScript"


class Walk:
    def __init__(self, app):
        self._routes, self._axe = app.url_map.bind("localhost"), Axe()
        self.seen, self.faults = set(), []

    def endpoint(self, url):
        try:
            return self._routes.match("/" + urlsplit(url).path.split("/", 3)[3].lstrip("/"))[0]
        except (HTTPException, IndexError):
            return None

    def walk(self, page, starts):
        """Checks each start, and the first page of each kind that links lead to."""
        page.on(
            "console", lambda m: m.type == "error" and self.faults.append(f"{page.url}: {m.text}")
        )
        waiting = list(starts)
        while waiting:
            url = waiting.pop(0)
            response = page.goto(url)
            self.seen |= {self.endpoint(url), self.endpoint(page.url)}
            found = [*faults_in_markup(response.text()), *faults_in_browser(page, self._axe)]
            self.faults += [f"{urlsplit(url).path}: {fault}" for fault in found]
            shop = "/".join(url.split("/")[:5])
            for link in page.evaluate("[...document.links].map(a => a.href)"):
                endpoint = self.endpoint(link) if link.startswith(shop) else None
                if endpoint and endpoint not in self.seen | NOT_PAGES:
                    self.seen.add(endpoint)
                    waiting.append(link)


@pytest.mark.exhaustive
def test_every_page_is_accessible_light_and_works_without_javascript(server, phone):
    walk = Walk(server.app)
    for slug, who, paths in set_scene(server):
        shop = f"{server.url}/s/{slug}"
        page = signed_in(phone, shop, who) if who else phone(shop)
        walk.walk(page, [shop + path for path in paths])
    pages = {
        rule.endpoint
        for rule in server.app.url_map.iter_rules()
        if "GET" in rule.methods
        and isinstance(server.app.view_functions[rule.endpoint].access_rule, PageRule)
    }
    assert walk.faults == []
    assert pages - walk.seen - NOT_PAGES == set()
