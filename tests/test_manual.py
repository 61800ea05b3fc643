"""The manual's links lead somewhere, and what it names exists."""

import re
from functools import cache
from pathlib import Path
from urllib.parse import urlsplit

from markdown_it import MarkdownIt

ROOT = Path(__file__).resolve().parent.parent
README = ROOT / "README.md"
PAGES = [README, *sorted((ROOT / "docs").rglob("*.md"))]


@cache
def blocks(page):
    return MarkdownIt().enable("table").parse(page.read_text())


def spans(page):
    return [span for block in blocks(page) for span in block.children or ()]


def anchors(page):
    """As GitHub makes them from the headings."""
    pairs = zip(blocks(page), blocks(page)[1:], strict=False)
    headings = (text.content for tag, text in pairs if tag.type == "heading_open")
    return {re.sub(r"[^\w -]", "", each.lower()).replace(" ", "-") for each in headings}


def links(page):
    for span in spans(page):
        address = span.attrGet("href") or span.attrGet("src")
        if address and not (parts := urlsplit(address)).scheme:
            yield (page.parent / parts.path).resolve() if parts.path else page, parts.fragment


def test_every_link_leads_to_a_page_and_a_heading_that_exist():
    broken = [
        f"{page.relative_to(ROOT)}: {target.name}#{anchor}"
        for page in PAGES
        for target, anchor in links(page)
        if not target.is_file() or (anchor and anchor not in anchors(target))
    ]
    assert broken == []


def test_the_readme_lists_every_page():
    assert set(PAGES) - {target for target, _ in links(README)} == {README}


def test_every_picture_is_shown():
    shown = {target for page in PAGES for target, _ in links(page)}
    assert set((ROOT / "docs" / "images").iterdir()) - shown == set()


def test_every_source_file_that_the_manual_names_exists():
    files = [
        f"/{path.relative_to(ROOT)}"
        for folder in ("shop", "tests", "scripts", "benchmarks")
        for path in (ROOT / folder).rglob("*.py")
    ]
    named = {
        span.content
        for page in PAGES
        for span in spans(page)
        if span.type == "code_inline" and re.fullmatch(r"[\w/]+\.py", span.content)
    }
    assert named
    assert [name for name in named if not any(f.endswith(f"/{name}") for f in files)] == []
