"""Product descriptions are shown as HTML, so they are cleaned before they are stored."""

import re

import nh3

_CLEANER = nh3.Cleaner(
    tags={
        *("p", "br", "hr", "div", "blockquote", "h2", "h3", "h4", "ul", "ol", "li", "a"),
        *("b", "strong", "i", "em", "u", "s", "sub", "sup", "code"),
        *("table", "thead", "tbody", "tr", "th", "td"),
    },
    clean_content_tags={"script", "style"},
    attributes={"*": set(), "a": {"href"}, "td": {"colspan"}, "th": {"colspan"}},
    url_schemes={"http", "https", "mailto", "tel"},
    link_rel="nofollow noopener noreferrer",
)
_BLOCK = re.compile(r"<(p|div|blockquote|h\d|ul|ol|li|table|hr)\b")


def clean_description(html: str) -> str:
    """Keeps formatting and links. Text without blocks gets paragraphs at its blank lines."""
    cleaned = _CLEANER.clean(html).strip()
    if not cleaned or _BLOCK.search(cleaned):
        return cleaned
    paragraphs = (text.strip().replace("\n", "<br>") for text in re.split(r"\n\s*\n", cleaned))
    # Cleaned again, because a blank line may have stood inside a tag.
    return _CLEANER.clean("".join(f"<p>{text}</p>" for text in paragraphs))
