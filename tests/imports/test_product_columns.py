import json

import pytest

from shop.imports.products.columns import guess_columns
from shop.imports.products.reading import product_table, read_product_table, read_products
from tests.imports.test_product_files import SHOPIFY, WOOCOMMERCE
from tests.support.server import environment, run_shop

ROWS = WOOCOMMERCE.partition("\n")[2]


@pytest.mark.parametrize(
    "headings",
    [
        "ID,Type,Artikelnummer,Naam,Gepubliceerd,Korte omschrijving,Op voorraad?,Voorraad,"
        "Actieprijs,Einddatum actieprijs,Reguliere prijs,Categorieën,Hoofd,Naam eigenschap 1,"
        "Waarde eigenschap 1",
        "ID,Typ,Artikelnummer,Name,Veröffentlicht,Kurzbeschreibung,Vorrätig?,Lager,Angebotspreis,"
        '"Datum, an dem Angebotspreis endet",Regulärer Preis,Kategorien,Übergeordnetes Produkt,'
        "Attribut 1 Name,Attribut 1 Wert(e)",
    ],
)
def test_a_dutch_or_german_export_reads_as_the_english_one(vita, headings):
    assert read_products(f"{headings}\n{ROWS}".encode()) == read_products(WOOCOMMERCE.encode())


@pytest.mark.parametrize("text", [SHOPIFY, WOOCOMMERCE, "Item,Size,MRP,Rate,Qty\nMug,L,9,8,3"])
def test_saving_the_mapping_step_untouched_changes_nothing(vita, text):
    table = product_table(text.encode())
    assert read_product_table(table, guess_columns(table)) == read_product_table(table)


def test_the_command_names_columns_by_heading_or_number(install, vita, tmp_path):
    (file := tmp_path / "mugs.csv").write_text("Tuote;Price;Price\nMuki;4,00;12,50\n")
    env = environment(tmp_path) | install.environment
    command = ("import", "products", file, "--shop", "vita", "--dry-run", "--json")
    done = run_shop(env, *command, "--column", "title=Tuote", "--column", "price=#3")
    (product,) = json.loads(done.stdout)["products"]
    assert (product["title"], product["variants"][0]["price"]) == ("Muki", "12.50")
