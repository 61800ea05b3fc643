"""What product files call their columns."""

import re

from shop.imports.tables import heading_key
from shop.shops.current import current_shop

# Each field's headings, best first.
_ENGLISH: dict[str, tuple[str, ...]] = {
    "handle": ("handle", "url handle", "slug"),
    "title": (
        *("title", "name", "product name", "product title", "item name", "product", "item"),
        *("নাম", "পণ্য", "नाम", "naam"),
    ),
    "sku": ("variant sku", "sku", "product code", "item code", "article number", "code"),
    "price": (
        *("variant price", "price", "selling price", "unit price", "rate"),
        *("দাম", "মূল্য", "कीमत", "prijs"),
    ),
    "regular_price": ("regular price", "mrp"),
    "sale_price": ("sale price", "offer price"),
    "original_price": ("variant compare at price", "compare at price", "original price"),
    "stock": (
        *("variant inventory qty", "inventory quantity", "stock", "stock quantity", "stock qty"),
        *("quantity", "qty", "inventory", "on hand", "মজুদ", "voorraad"),
    ),
    "exported_stock": ("stock at export",),
    "in_stock": ("in stock",),
    "tracker": ("variant inventory tracker", "inventory tracker"),
    "backorders": (
        "variant inventory policy",
        "continue selling when out of stock",
        "backorders allowed",
    ),
    "summary": ("summary", "short description"),
    "description": ("body html", "description"),
    "category": ("category", "categories"),
    "type": ("type", "product type"),
    "taxonomy": ("product category",),
    "listing": ("listing", "status"),
    "published": ("published", "published on online store"),
    "visibility": ("visibility in catalog",),
    "tax_class": ("tax class",),
    "taxable": ("variant taxable", "charge tax", "tax status", "taxable"),
    "needs_shipping": ("needs shipping", "variant requires shipping", "requires shipping"),
    "gift_card": ("gift card",),
    "pack": ("pack kind",),
    "capsules": ("capsules",),
    "archived": ("variant archived",),
    "pictures": (
        "image src",
        "product image url",
        "pictures",
        "images",
        "picture",
        "image",
        "image url",
    ),
    "variant_picture": ("variant image", "variant image url"),
    "id": ("id",),
    "parent": ("parent",),
    "sale_starts": ("date sale price starts",),
    "sale_ends": ("date sale price ends",),
}
# WooCommerce translates the headings of its export, but not the values.
_DUTCH_AND_GERMAN = {
    "title": ("productnaam", "produktname", "artikelname", "titel"),
    "sku": ("artikelnummer",),
    "price": ("preis", "verkoopprijs", "verkaufspreis"),
    "regular_price": ("reguliere prijs", "normale prijs", "regulärer preis"),
    "sale_price": ("actieprijs", "aanbiedingsprijs", "angebotspreis"),
    "stock": ("bestand", "lagerbestand", "lager"),
    "in_stock": ("op voorraad", "vorrätig"),
    "backorders": (
        *("nabestellingen toestaan", "nabestellingen toegestaan"),
        *("lieferrückstande erlaubt", "lieferrückstände erlaubt"),
    ),
    "summary": ("korte omschrijving", "korte beschrijving", "kurzbeschreibung"),
    "description": ("beschrijving", "beschreibung"),
    "category": ("categorieën", "categorie", "kategorien", "kategorie"),
    "type": ("typ",),
    "published": ("gepubliceerd", "veröffentlicht"),
    "visibility": ("zichtbaarheid in catalogus", "sichtbarkeit im katalog"),
    "tax_class": ("belastingklasse", "steuerklasse"),
    "taxable": ("btw status", "belastingstatus", "steuerstatus"),
    "pictures": ("afbeeldingen", "bilder"),
    "parent": ("hoofd", "übergeordnetes produkt"),
    "sale_starts": ("startdatum actieprijs", "datum an dem angebotspreis beginnt"),
    "sale_ends": ("einddatum actieprijs", "datum an dem angebotspreis endet"),
}
HEADINGS = {name: (*own, *_DUTCH_AND_GERMAN.get(name, ())) for name, own in _ENGLISH.items()}
# Columns that are an option by themselves.
OPTIONS = {"size", "colour", "color", "flavour", "flavor", "variant"}
_OPTION_PARTS = {
    "name": re.compile(r"((?:option|attribute?)\d+)name|naam(eigenschap\d+)"),
    "value": re.compile(r"((?:option|attribute?)\d+)(?:values?|werte?)|waarde[ns]?(eigenschap\d+)"),
}


def known_headings() -> list[str]:
    return [*price_headings(), *(name for names in HEADINGS.values() for name in names)]


def price_headings() -> list[str]:
    """Such as "Price (INR)", in the shop's own currency."""
    currency = current_shop().currency
    units = (currency, *{"BDT": ["tk"], "INR": ["rs"]}.get(currency, []))
    return [f"{name} {unit}" for name in HEADINGS["price"] for unit in units]


def option_part(heading: str) -> tuple[str, str] | None:
    """Whether a column holds a numbered option's name or value, and which option's."""
    for part, pattern in _OPTION_PARTS.items():
        if found := pattern.fullmatch(heading_key(heading)):
            return part, found[1] or found[2]
    return None
