"""Templates and stylesheets are laid out for their readers, and sent without that layout."""

import re

import pytest
from jinja2 import DictLoader, Environment

from shop.core.paths import STATIC, TEMPLATES
from shop.web.assets import asset_url, squeeze_css
from shop.web.templating import Unindented

LONGEST_LINE = 120


def lines_of(paths):
    for path in paths:
        for number, line in enumerate(path.read_text(encoding="utf-8").splitlines(), 1):
            yield f"{path}:{number}", line


def test_no_line_is_over_120_characters():
    """The formatter breaks tags but not expressions: name a long one with `set`, or break it."""
    sheets = [path for path in STATIC.rglob("*.css") if "vendor" not in path.parts]
    lines = lines_of([*TEMPLATES.rglob("*.*"), *sheets])
    assert [place for place, line in lines if len(line) > LONGEST_LINE] == []


def test_text_that_shows_its_line_breaks_gets_none_from_the_template():
    opened_and_left = re.compile(r"lines-kept[^>]*>$")
    lines = lines_of(TEMPLATES.rglob("*.html"))
    assert [place for place, line in lines if opened_and_left.search(line)] == []


@pytest.mark.parametrize(
    ("name", "source", "sent"),
    [
        ("page.html", "<p>\n  <b>a</b>\n  {{ text }}\n</p>", "<p>\n<b>a</b>\nb\n  c\n</p>"),
        ("page.html", "  <pre>\n  a</pre>\n  <hr>", "<pre>\n  a</pre>\n<hr>"),
        ("page.html", "  <textarea>\n  a</textarea>", "<textarea>\n  a</textarea>"),
        ("mail.txt", "a\n  b", "a\n  b"),
    ],
)
def test_indentation_is_dropped_only_where_nobody_sees_it(name, source, sent):
    templates = Environment(loader=DictLoader({name: source}), extensions=[Unindented])
    assert templates.get_template(name).render(text="b\n  c") == sent


@pytest.mark.parametrize(
    ("source", "sent"),
    [
        ("/* It's red. */\na > b, i {\n  color: red;\n}\n", "a>b,i{color:red;}"),
        ("a :hover { top: calc(1px + 2%) }", "a :hover{top:calc(1px + 2%)}"),
        ('a { content: ",  /* b */ " }', 'a{content:",  /* b */ "}'),
    ],
)
def test_squeezing_a_stylesheet_keeps_its_meaning(source, sent):
    assert squeeze_css(source) == sent


def test_a_folder_of_stylesheets_is_sent_as_one_in_order_of_name(install):
    sheet = install.app.test_client().get(asset_url("shop.css"))
    parts = [path.read_text(encoding="utf-8") for path in sorted(STATIC.glob("shop/*.css"))]
    assert (sheet.mimetype, sheet.text) == ("text/css", squeeze_css("".join(parts)))
