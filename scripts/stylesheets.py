"""Formats the stylesheets. With --check it changes nothing, and fails if it would have."""

import sys

import cssbeautifier

from shop.core.paths import STATIC

STYLE = {
    "indent_size": 2,
    "end_with_newline": True,
    "selector_separator_newline": False,
    "space_around_combinator": True,
}


def formatted(source):
    options = cssbeautifier.default_options()
    vars(options).update(STYLE)
    return cssbeautifier.beautify(source, options)


if __name__ == "__main__":
    checking, untidy = "--check" in sys.argv, []
    for path in sorted(set(STATIC.rglob("*.css")) - set(STATIC.glob("vendor/**/*.css"))):
        source = path.read_text(encoding="utf-8")
        if (tidy := formatted(source)) != source:
            untidy.append(path.relative_to(STATIC.parent).as_posix())
            if not checking:
                path.write_text(tidy, encoding="utf-8")
    if checking and untidy:
        sys.exit(f"`make format` would change {', '.join(untidy)}")
