"""The grid of variants, worked out afresh from the product and the form each time."""

from flask_babel import gettext as _
from werkzeug.datastructures import MultiDict

from shop.catalog.models import Pack, Product, Variant, variant_label
from shop.catalog.options import MOST_VARIANTS, Options, sku_ending
from shop.catalog.regrouping import OptionEdit, Slot, slots_after, slots_as_they_are
from shop.core.errors import Refusal
from shop.core.text import one_line
from shop.web.backoffice.editing.merging import digest
from shop.web.backoffice.product_screen.cells import (
    COLUMNS,
    FOR_ALL,
    GridRow,
    Texts,
    key_of,
    shown_rows,
    text_of,
    texts_of,
    value_of,
)
from shop.web.backoffice.product_screen.option_rows import OptionRows


class Grid:
    def __init__(self, product: Product, form: MultiDict[str, str], *, saving: bool) -> None:
        self.product, self._form, self.saving = product, form, saving
        self.options = OptionRows(product, form)
        self.is_supply = product.is_supply or "is_supply" in form
        self.is_too_large = len(product.offered) > MOST_VARIANTS
        self._earlier = shown_rows(form.getlist("row"))
        self.for_all = {name: one_line(form.get(f"all_{name}", "")) for name in FOR_ALL}
        # A script has already copied those into the rows that were on the page.
        self.is_filled = "filled" in form
        self.retired: list[Variant] = []
        if self.is_too_large:
            slots: list[Slot] = []
        elif self.options.edit or not product.id:
            slots, self.retired = slots_after(product, self.options.edit or OptionEdit({}))
        else:
            slots = slots_as_they_are(product)
        self.is_plain = len(slots) == 1 and not self.is_supply and self._is_plain(slots[0])
        self._sources = self._price_sources()
        self.rows = [self._row(slot) for slot in slots]
        for row in () if self.is_plain else self.rows:
            row.read(saving=saving)

    @property
    def outline(self) -> str:
        """What becomes of each variant. A save goes through once the merchant has seen this."""
        return digest([[row.key, row.slot.options] for row in self.rows])

    def held_over(self) -> list[tuple[str, str]]:
        """What was typed for rows that cannot be shown while an option has a mistake in it."""
        if not self.options.has_errors:
            return []
        gone = self._earlier.keys() - {row.key for row in self.rows}
        return [
            (name, text)
            for name, text in self._form.items(multi=True)
            if (next(iter(shown_rows([text])), "") if name == "row" else name.split("-")[0]) in gone
        ]

    def check(self) -> None:
        if self.options.has_errors or any(row.errors for row in self.rows):
            raise Refusal(_("Nothing was saved yet. Look at what is marked below."))
        if self.options.changed_meanwhile:
            raise Refusal(_("The options were changed while you had this open. Check, and save."))
        is_first_try = not self.product.id and not any(o for o, _t in self._earlier.values())
        if self.options.edit and not is_first_try and self._form.get("outline") != self.outline:
            raise Refusal(_("Check the variants that your options make, then save again."))
        if self.rows and self.product.offered and not any(row.on_sale for row in self.rows):
            raise Refusal(_("Keep one variant on sale. To stop selling them all, set the status."))

    def save(self) -> list[str]:
        """Returns what changed, for the audit log."""
        if self.is_plain:
            return []
        if not self.product.id:
            self.product.variants = []
        if self.options.edit:
            self.product.option_order = self.options.lists
        changes = [f"{variant.label or '—'}: off sale" for variant in self.retired]
        for variant in self.retired:
            variant.archived = True
        for row in self.rows:
            changes += self._save_row(row)
        return changes

    def _save_row(self, row: GridRow) -> list[str]:
        variant, changes = row.slot.variant, []
        if variant is None:
            if not row.on_sale:
                return []
            variant, changes = Variant(options=row.slot.options), [f"{row.label}: added"]
            self.product.variants.append(variant)
        elif list(variant.options.items()) != list(row.slot.options.items()) and self.options.edit:
            changes.append(f"{variant_label(variant.options) or '—'} → {row.label or '—'}")
            variant.options = row.slot.options
        before = texts_of(variant)
        for name, value in row.values.items():
            setattr(variant, *(("archived", not value) if name == "on_sale" else (name, value)))
            if variant.id and before[name] != text_of(name, value):
                changes.append(f"{row.label} {name}: {before[name]} → {text_of(name, value)}")
        return changes

    def _is_plain(self, slot: Slot) -> bool:
        """One thing at one price needs no grid."""
        variant = slot.variant
        if variant is None:
            return not self.product.id and not slot.options
        return not (slot.options or variant.options or variant.archived or self.retired)

    def _row(self, slot: Slot) -> GridRow:
        key = key_of(slot)
        now = texts_of(slot.variant) if slot.variant else self._inherited(slot.options)
        now["on_sale"] = text_of("on_sale", slot.on_sale)
        edits = self._edits(key)
        if self.is_supply and not self.product.is_supply and f"{key}-pack" not in self._form:
            # The box has just been ticked, and only sachets renew.
            edits["pack"] = Pack.SACHETS.value
        for name, text in self.for_all.items():
            if text and not (self.is_filled and f"{key}-price" in self._form):
                edits.setdefault(name, text + (sku_ending(slot.options) if name == "sku" else ""))
        shown = self._earlier[key][1] if key in self._earlier else now
        if slot.variant is None and f"{key}-price" in self._form:
            now = now | {name: shown[name] for name in COLUMNS}
        return GridRow(slot, now | {name: shown[name] for name in edits}, now | edits)

    def _edits(self, key: str) -> Texts:
        if key not in self._earlier:
            return {}
        shown = self._earlier[key][1]
        if f"{key}-price" not in self._form:
            # It was shown as the plain fields of a product without options.
            typed = {name: self._form.get(name) for name in FOR_ALL if self._is_retyped(name)}
        else:
            typed = {name: self._form.get(f"{key}-{name}") for name in COLUMNS}
            typed["on_sale"] = typed["on_sale"] or ""
        texts = {name: one_line(text) for name, text in typed.items() if text is not None}
        return {name: text for name, text in texts.items() if text != shown[name]}

    def _is_retyped(self, name: str) -> bool:
        """A plain field keeps the figure that the page opened with, whatever has sold since."""
        try:
            value = value_of(name, one_line(self._form.get(name, "")))
        except ValueError:
            return True
        return not self.product.id or digest(value) != self._form.get(f"shown-{name}")

    def _price_sources(self) -> list[tuple[set[str], Texts]]:
        typed = [(o, texts | self._edits(key)) for key, (o, texts) in self._earlier.items()]
        stored = [(each.options, texts_of(each)) for each in self.product.offered if each.id]
        plain = {name: one_line(self._form.get(name, "")) for name in COLUMNS}
        found = [*(each for each in (*typed, *stored) if each[1]["price"]), ({}, plain)]
        return [(set(options.values()), texts) for options, texts in found]

    def _inherited(self, options: Options) -> Texts:
        """A new variant starts at the price of the one most like it, and with nothing counted."""
        values = set(options.values())
        _values, like = max(self._sources, key=lambda source: len(source[0] & values))
        texts = dict.fromkeys(COLUMNS, "") | {n: like[n] for n in ("price", "original_price")}
        if self.product.id:
            return texts | {"stock": like["stock"] and "0"}
        stem = one_line(self._form.get("sku", ""))
        return texts | {"stock": like["stock"], "sku": stem and stem + sku_ending(options)}
