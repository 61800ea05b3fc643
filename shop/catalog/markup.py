"""Descriptions as a merchant types them: plain lines, with a little Markdown."""

import re
from functools import cache
from typing import TYPE_CHECKING, Any

from shop.catalog.descriptions import clean_description

if TYPE_CHECKING:
    from markdown_it import MarkdownIt
    from markdown_it.rules_inline import StateInline

_HTML = re.compile(
    r"(?<!\\)<(/(p|div|h\d|[uo]l|li|table|a|[bius]|strong|em)|br ?/?|p|hr ?/?)>", re.I
)
_BLOCKS = ("p", "div", "blockquote", "h2", "h3", "h4", "ul", "ol", "table", "hr")
# What Markdown has no marks for. Bold is here because it refuses **Size:**large.
_MARKS = {
    "strong": re.compile(r"\*\*([^\s*](?:[^*\n]{0,500}[^\s*\\])?)\*\*(?!\*)"),
    "u": re.compile(r"(?<!\+)\+\+([^\s+](?:[^+\n]{0,500}[^\s+])?)\+\+"),
    "sup": re.compile(r"\^([^\s^]{1,40})\^"),
    "sub": re.compile(r"(?<!~)~([^\s~]{0,39}[^\s~-])~(?!~)"),
}
_TIMES = re.compile(r"(?<=\d)\*(?=\d)")
_NO_HEADINGS = re.compile(r"<thead>\s*<tr>(\s*<th></th>)+\s*</tr>\s*</thead>\n")


def is_html(text: str) -> bool:
    """Pasted from elsewhere, or sent by a program."""
    return bool(_HTML.search(text))


def to_html(text: str, *, before: str = "") -> str:
    """The parts of `before` that were not edited stay as they were, merged cells and all."""
    if is_html(text):
        return clean_description(text)
    parts, rest = [], f"\n\n{text}\n\n"
    for html, typed in _blocks(before):
        ahead, found, after = rest.partition(f"\n\n{typed}\n\n")
        if found and _rendered(typed) != html:
            parts += [_rendered(ahead), html]
            rest = f"\n\n{after}"
    return clean_description("".join([*parts, _rendered(rest)]))


def to_text(html: str) -> str:
    return "\n\n".join(typed for _html, typed in _blocks(html))


def _rendered(text: str) -> str:
    html = _parser().render(_TIMES.sub(r"\\*", text))
    html = re.sub(r"<(/?)h[56]>", r"<\1h4>", re.sub(r"<(/?)h1>", r"<\1h2>", html))
    return clean_description(re.sub(r">\n(?=<|$)|(?<=<br)>\n", ">", _NO_HEADINGS.sub("", html)))


@cache
def _parser() -> "MarkdownIt":
    from markdown_it import MarkdownIt

    parser = MarkdownIt("js-default", {"breaks": True, "maxNesting": 20})
    parser.disable(["code", "fence", "image", "lheading", "reference"])
    parser.inline.ruler.before("strikethrough", "marks", _read_mark)
    return parser


def _read_mark(state: "StateInline", silent: bool) -> bool:
    for tag, pattern in _MARKS.items():
        if found := pattern.match(state.src, state.pos, state.posMax):
            if not silent:
                end, (state.pos, state.posMax) = state.posMax, found.span(1)
                state.push(f"{tag}_open", tag, 1)
                state.md.inline.tokenize(state)
                state.push(f"{tag}_close", tag, -1)
                state.posMax = end
            state.pos = found.end()
            return True
    return False


def _blocks(html: str) -> list[tuple[str, str]]:
    """Each paragraph, list or table, and how it would be typed."""
    if not html:
        return []
    from bs4 import BeautifulSoup, Tag

    soup = BeautifulSoup(html, "html.parser")
    for number, tag in enumerate(soup.find_all(True)):
        # Wrappers say nothing, and the converter goes only so deep.
        if (tag.name == "div" and tag.find(_BLOCKS)) or (number > 40 and len([*tag.parents]) > 40):
            tag.insert_before(soup.new_tag("p"))
            tag.insert_after(soup.new_tag("p"))
            tag.unwrap()
    blocks, loose = [], ""
    for node in soup.contents:
        if isinstance(node, Tag) and node.name in _BLOCKS:
            blocks += [f"<p>{loose}</p>", str(node)]
            loose = ""
        else:
            loose += str(node) if isinstance(node, Tag) else node.output_ready()  # type: ignore[attr-defined]
    cleaned = (
        clean_description(each) for each in (*blocks, f"<p>{loose}</p>") if each != "<p></p>"
    )
    return [(block, typed) for block in cleaned if (typed := _typed(block))]


def _typed(html: str) -> str:
    """With backslashes only where the text would otherwise be taken for marks."""
    plain = _converted(html, escaping=False)
    is_same = not is_html(plain) and _letters(_rendered(plain)) == _letters(html)
    return plain if is_same else _converted(html, escaping=True)


def _letters(html: str) -> str:
    return re.sub(r"<[^>]*>|&nbsp;|\s", "", html)


def _converted(html: str, *, escaping: bool) -> str:
    from markdownify import MarkdownConverter

    def underlined(_tag: Any, text: str, **_context: Any) -> str:
        return re.sub(r"\S(.*\S)?", r"++\g<0>++", text)

    converter: Any = MarkdownConverter(
        heading_style="atx",
        bullets="-",
        autolinks=False,
        sub_symbol="~",
        sup_symbol="^",
        escape_asterisks=escaping,
        escape_underscores=escaping,
        escape_misc=escaping,
    )
    converter.convert_u = underlined
    return re.sub(r" +\n", "\n", converter.convert(html)).strip()
