"""Lists that search, filter and page by HTMX, at addresses that can be shared."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from enum import Enum
from typing import Any

from flask import render_template, request
from sqlalchemy import ColumnElement, Select
from sqlalchemy.orm import QueryableAttribute

from shop.core.paging import page_of
from shop.web.labels import label
from shop.web.responses import page_number

PAGE_SIZE = 25


@dataclass(frozen=True)
class Filter:
    name: str
    # What the unfiltered choice says, such as "Any status".
    title: str
    options: Mapping[str, tuple[str, ColumnElement[bool]]]


def filter_by(name: str, title: str, column: QueryableAttribute[Any], values: type[Enum]) -> Filter:
    return Filter(name, title, {each.value: (label(each), column == each) for each in values})


def search_text() -> str:
    return request.args.get("q", "").strip()[:200]


def narrowed(
    query: Select[Any],
    search: Callable[[str], ColumnElement[bool]] | None,
    filters: Sequence[Filter],
) -> Select[Any]:
    """By the search and the filters in the page's address."""
    if search and search_text():
        query = query.where(search(search_text()))
    for each in filters:
        if chosen := each.options.get(request.args.get(each.name, "")):
            query = query.where(chosen[1])
    return query


def list_page(
    template: str,
    query: Select[Any],
    *,
    search: Callable[[str], ColumnElement[bool]] | None = None,
    filters: Sequence[Filter] = (),
    size: int = PAGE_SIZE,
    **context: Any,
) -> str:
    """`template` extends backoffice/list.html, and gives the columns and one row."""
    page = page_of(narrowed(query, search, filters), page_number(), size)
    context |= {"page": page, "filters": filters, "searchable": search is not None}
    return render_template(template, **context)


def contains(text: str, *columns: QueryableAttribute[Any]) -> ColumnElement[bool]:
    found = columns[0].icontains(text, autoescape=True)
    return found | contains(text, *columns[1:]) if columns[1:] else found
