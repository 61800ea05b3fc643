"""A product's pictures as the form has them: uploaded, put in order and tied to variants."""

from dataclasses import replace

from flask_babel import gettext as _
from pydantic import TypeAdapter, ValidationError
from werkzeug.datastructures import MultiDict

from shop.catalog.models import Product
from shop.catalog.options import OptionLists
from shop.catalog.pictures import MOST_ON_A_PRODUCT, Picture, Tie, stored_picture
from shop.catalog.regrouping import OptionEdit
from shop.core.errors import Refusal
from shop.web.backoffice.product_screen.option_rows import OptionRows

_TIES = TypeAdapter(tuple[Tie, ...])
_LONGEST_TIES = 50_000


class Gallery:
    def __init__(
        self, product: Product, form: MultiDict[str, str], uploads: list[Picture], rows: OptionRows
    ) -> None:
        self._edit = rows.edit or OptionEdit(rows.stored)
        self._stored = {picture.name: picture for picture in product.pictures if product.id}
        self.shown = " ".join(self._stored)
        seen = form.get("pictures-shown", "").split()
        listed = form.getlist("picture")[: 2 * MOST_ON_A_PRODUCT]
        # What someone else has added stays, and what they have removed does not come back.
        names = [name for name in listed if name in self._stored or name not in seen]
        names += [name for name in self._stored if name not in seen]
        found = (self._stored.get(name) or stored_picture(name) for name in dict.fromkeys(names))
        self.pictures = [*(_as_typed(each, form) for each in found if each), *uploads]
        self.removed = form.getlist("remove_picture")
        self.pictures.sort(key=lambda picture: picture.name != form.get("main_picture"))
        self._move(form.get("earlier"), -1)
        self._move(form.get("later"), 1)

    def ties_to_offer(self, picture: Picture) -> list[tuple[str, str]]:
        """Pairs of a value and its wording. The picture's own is first."""
        lists: OptionLists = self._edit.lists
        single = [(((name, value),),) for name, values in lists.items() for value in values]
        others = [shows for shows in ((), *single) if shows != self._renamed(picture.shows)]
        own = (_TIES.dump_json(picture.shows).decode(), _wording(self._renamed(picture.shows)))
        return [own, *((_TIES.dump_json(shows).decode(), _wording(shows)) for shows in others)]

    def to_save(self) -> tuple[Picture, ...]:
        kept = [picture for picture in self.pictures if picture.name not in self.removed]
        if len(kept) > max(MOST_ON_A_PRODUCT, len(self._stored)):
            message = _("A product has up to %(most)d pictures.", most=MOST_ON_A_PRODUCT)
            raise Refusal(message, field="new_pictures")
        return tuple(replace(each, shows=self._renamed(each.shows)) for each in kept)

    def _renamed(self, shows: tuple[Tie, ...]) -> tuple[Tie, ...]:
        owners = {value: name for name, values in self._edit.lists.items() for value in values}
        renamed = (
            self._edit.renamed(dict(tie))
            # An option that was never saved has no old name to be known by.
            or {owners[value]: value for _name, value in tie if value in owners}
            for tie in shows
        )
        return tuple(dict.fromkeys(tuple(tie.items()) for tie in renamed if tie))

    def _move(self, name: str | None, step: int) -> None:
        for at, picture in enumerate(self.pictures):
            if picture.name == name:
                self.pictures.insert(max(0, at + step), self.pictures.pop(at))
                return


def _as_typed(picture: Picture, form: MultiDict[str, str]) -> Picture:
    try:
        typed = form.get(f"shows-{picture.name}", "")[:_LONGEST_TIES]
        return replace(picture, shows=_TIES.validate_json(typed))
    except ValidationError:
        return picture


def _wording(shows: tuple[Tie, ...]) -> str:
    if len(shows) == 1 and len(shows[0]) == 1:
        return ": ".join(shows[0][0])
    return ", ".join(" / ".join(dict(tie).values()) for tie in shows) or _("Every variant")
