"""The option lists as typed, and what the merchant must be asked about a change to them."""

from dataclasses import dataclass, replace

from flask_babel import gettext as _
from werkzeug.datastructures import MultiDict

from shop.catalog.models import Product
from shop.catalog.options import (
    MOST_VARIANTS,
    OptionLists,
    count_combinations,
    read_values,
    show_values,
)
from shop.catalog.regrouping import OptionEdit
from shop.core.text import fold, one_line
from shop.shops.current import current_shop
from shop.web.backoffice.editing.merging import digest

_PARTS = ("name", "values", "was")
_ROWS, _MOST_ROWS = 3, 10
_LONGEST_NAME, _LONGEST_VALUE, _LONGEST_LIST = 40, 80, 30_000
_SIZE_AND_COLOUR = {"bn": ("সাইজ", "রং"), "hi": ("साइज़", "रंग"), "nl": ("Maat", "Kleur")}
_PORTION_AND_SPICE = {"bn": ("পরিমাণ", "ঝাল"), "hi": ("मात्रा", "तीखापन"), "nl": ("Portie", "Pit")}


@dataclass
class OptionRow:
    name: str = ""
    values: str = ""
    # The name that it is stored under.
    was: str = ""
    error: str = ""
    example: str = ""


@dataclass(frozen=True)
class Question:
    field: str
    text: str
    # Pairs of a value and its wording.
    choices: list[tuple[str, str]]
    answer: str


def _usual_names(product: Product) -> list[tuple[str, str]]:
    """Ready in the spare rows, each with an example. Customers read them, so in their language."""
    if product.kitchen_id:
        portion, spice = _PORTION_AND_SPICE.get(current_shop().language, ("Portion", "Spice"))
        return [(portion, "Half, Full"), (spice, "Mild, Hot")]
    size, colour = _SIZE_AND_COLOUR.get(current_shop().language, ("Size", "Colour"))
    return [(size, "S, M, L"), (colour, "Blue, Red")]


class OptionRows:
    def __init__(self, product: Product, form: MultiDict[str, str]) -> None:
        self._product, self._form = product, form
        self.stored = product.option_lists
        self.shown = digest(self.stored)
        seen = form.get("options-shown")
        self.changed_meanwhile = seen is not None and seen != self.shown
        self.rows = [OptionRow(name, show_values(each), name) for name, each in self.stored.items()]
        self.questions: list[Question] = []
        # None while the lists are as they are stored, or cannot be read.
        self.edit: OptionEdit | None = None
        if "option-0-name" in form:
            self._read(seen)
        taken = [fold(row.name) for row in self.rows]
        usual = [name for name in _usual_names(product) if fold(name[0]) not in taken]
        names = usual + [("", "")] * _ROWS
        spare = max(0, _ROWS - len(self.rows))
        self.rows += [OptionRow(name, example=example) for name, example in names[:spare]]

    @property
    def lists(self) -> OptionLists:
        return self.edit.lists if self.edit else self.stored

    @property
    def has_errors(self) -> bool:
        return any(row.error for row in self.rows)

    def _read(self, seen: str | None) -> None:
        rows = [
            OptionRow(*(one_line(self._form.get(f"option-{n}-{part}", "")) for part in _PARTS))
            for n in range(max(_MOST_ROWS, len(self.stored)))
            if f"option-{n}-name" in self._form
        ]
        lists: OptionLists = {}
        for row in rows:
            values = read_values(row.values[:_LONGEST_LIST])
            row.error = self._fault(row, values, lists)
            if values and not row.error:
                lists[row.name] = values
        if any(row.error for row in rows) or digest(lists) not in (seen, self.shown):
            self.rows = rows
            if not self.has_errors:
                self.edit = self._edit(lists)

    def _fault(self, row: OptionRow, values: tuple[str, ...], earlier: OptionLists) -> str:
        if not values or (self.stored.get(row.name) == values and row.name not in earlier):
            return self._too_many(earlier | {row.name: values}) if values else ""
        if not row.name:
            return _("Give this option a name, such as Size.")
        if fold(row.name) in map(fold, earlier):
            return _("Another option has this name.")
        longest = max((len(v) for v in values if v not in self.stored.get(row.was, ())), default=0)
        if (len(row.name) > _LONGEST_NAME and row.name != row.was) or longest > _LONGEST_VALUE:
            message = _("A name has up to %(name)d characters, and a choice up to %(value)d.")
            return message % {"name": _LONGEST_NAME, "value": _LONGEST_VALUE}
        return self._too_many(earlier | {row.name: values})

    def _too_many(self, lists: OptionLists) -> str:
        count = count_combinations(lists)
        if count <= MOST_VARIANTS or lists.items() <= self.stored.items():
            return ""
        message = _("That makes %(count)d variants, and a product has up to %(most)d.")
        return message % {"count": count, "most": MOST_VARIANTS}

    def _edit(self, lists: OptionLists) -> OptionEdit:
        rows = [row for row in self.rows if row.name in lists and row.was in self.stored]
        # A name that is still there means the same option, whichever row it has moved to.
        names = {r.was: r.name for r in rows if r.was not in lists and r.name not in self.stored}
        edit = OptionEdit(lists, names)
        so_far = [edit.renamed(variant.options) for variant in self._product.offered if variant.id]
        renamed, assumed = {}, {}
        for name, values in lists.items():
            had = dict.fromkeys(options[name] for options in so_far if name in options)
            added = [value for value in values if value not in had]
            for gone in (value for value in had if added and value not in values):
                choices = [("", _("Take it off sale"))]
                choices += [(each, _("It is now called %(new)s", new=each)) for each in added]
                text = _("What becomes of %(name)s %(old)s?", name=name, old=gone)
                if answer := self._ask(f"became-{digest([name, gone])}", text, choices):
                    renamed[name, gone] = answer
            if any(name not in options for options in so_far):
                choices = [*((each, each) for each in values), ("", _("None: take it off sale"))]
                text = _("Which %(name)s is what you have been selling so far?", name=name)
                assumed[name] = self._ask(f"so-far-{digest(name)}", text, choices)
        return replace(edit, values=renamed, so_far=assumed)

    def _ask(self, field: str, text: str, choices: list[tuple[str, str]]) -> str:
        answer = self._form.get(field)
        answer = answer if answer is not None and answer in dict(choices) else choices[0][0]
        self.questions.append(Question(field, text, choices, answer))
        return answer
