import json

import pytest

from shop.catalog.browsing import browse
from shop.catalog.descriptions import clean_description
from shop.catalog.models import Product, Variant
from shop.core.errors import Refusal
from shop.core.scope import every, first, one
from tests.support.files import imported
from tests.support.server import environment, run_shop
from tests.support.shopping import variant

SHOPIFY = """\
Handle,Title,Body (HTML),Type,Published,Option1 Name,Option1 Value,Variant SKU,\
Variant Inventory Tracker,Variant Inventory Qty,Variant Price,Variant Compare At Price,\
Variant Taxable,Image Src
apron,Apron,"<p onclick=""x()"">Linen</p><script>x()</script>",Cloth,true,Size,S,,shopify,4,19.5,25,true,
apron,,,,,,L,,shopify,-2,21,,true,
apron,,,,,,,,,,,,,https://pictures.invalid/apron.jpg
jar,Jar,,,false,Lid,Cork,SAME,shopify,1,3,,false,
jar,,,,,,Tin,SAME,shopify,2,4,,false,
peg,Peg,,,TRUE,Title,Default Title,'0099,,0,1,,true,
"""  # noqa: E501

WOOCOMMERCE = """\
ID,Type,SKU,Name,Published,Short description,In stock?,Stock,Sale price,Date sale price ends,\
Regular price,Categories,Parent,Attribute 1 name,Attribute 1 value(s)
3,variation,scarf-red,Scarf - Red,1,,1,5,8,,10,,scarf,Colour,Red
1,variable,scarf,Scarf,1,<p>Warm &amp; soft</p>,1,,,,,"Sale, Clothes > Winter",,Colour,"Red, Blue"
4,variation,,Scarf - Blue,1,,0,,7,2020-01-01 23:59:59,10,,id:1,Colour,Blue
5,"simple, virtual",song,Song,-1,,1,,,,2,,,,
6,grouped,set,Set,1,,1,,,,,,,,
7,external,far,Far Away,1,,1,,,,9,,,,
"""


def product(slug):
    return one(Product, Product.slug == slug)


def variants(slug):
    return [(v.label, v.sku, v.price, v.original_price, v.stock) for v in product(slug).variants]


def test_shopify_variants_are_keyed_by_handle_and_options(vita):
    plan = imported(SHOPIFY)
    assert variants("apron") == [("S", "", 1950, 2500, 4), ("L", "", 2100, None, 0)]
    assert variants("jar") == [("Cork", "SAME", 300, None, 1), ("Tin", "SAME", 400, None, 2)]
    assert variants("peg") == [("", "0099", 100, None, None)]
    assert (product("jar").listing, product("jar").tax_class) == ("draft", "none")
    assert product("apron").description_html == "<p>Linen</p>"
    assert [warning.row for warning in plan.file.warnings] == [3]


@pytest.mark.parametrize("text", [SHOPIFY, WOOCOMMERCE, "Name,Price\nOats,2\n"], ids=range(3))
def test_a_second_import_adds_nothing(vita, text):
    imported(text)
    count = len(every(Variant))
    assert {each.outcome for each in imported(text).products} == {"unchanged"}
    assert len(every(Variant)) == count


def test_woocommerce_variations_join_their_parent(vita):
    plan = imported(WOOCOMMERCE)
    assert variants("scarf") == [("Red", "scarf-red", 800, 1000, 5), ("Blue", "", 1000, None, 0)]
    assert (product("scarf").summary, product("scarf").category.name) == ("Warm & soft", "Winter")
    assert (product("song").listing, product("song").needs_shipping) == ("draft", False)
    assert [warning.row for warning in plan.file.warnings] == [6, 7]


def test_a_plain_sheet_takes_prices_as_people_write_them(pocket):
    imported('ITEM NAME,Price (Tk),qty\nচাল,"1,500",৩\nOil,Tk. 499,\nFan,"1,23,456","1,200"\n')
    found = [(variant(slug).price, variant(slug).stock) for slug in ("চাল", "oil", "fan")]
    assert found == [(150_000, 3), (49_900, None), (12_345_600, 1200)]
    assert [each.title for each in browse(category=None, search="OIL", page=1).rows] == ["Oil"]


def test_a_sale_price_of_zero_is_no_sale_and_unread_columns_are_named(vita):
    plan = imported("Name,Price,Sale price,In stock,Shelf\nOats,5,0,7,A\nRye,5,4,1,B\n")
    assert variants("oats") + variants("rye") == [("", "", 500, None, 7), ("", "", 400, 500, 1)]
    assert plan.file.warnings[0].message == "These columns are not imported: “Shelf”."


def test_one_bad_row_stops_all_and_every_bad_row_is_named(vita):
    rows = ["Good,G,1,1", "A,A,n/a,1", "B,B,1,5,1", "C,C,,1", "D,D,1,2.5", "E,G,1,1", ",F,1,1"]
    plan = imported("\n".join(["Name,SKU,Price,Stock", *rows, "H,H,-1,1", "I,8.7E+12,1,1"]))
    assert [problem.row for problem in plan.problems] == [3, 4, 5, 6, 7, 8, 9, 10]
    assert plan.problems[0].message == "Price: “n/a” is not an amount."
    assert first(Product, Product.slug == "good") is None


def test_a_sheet_of_skus_changes_only_what_it_names(vita):
    imported("Name,SKU,Price,Stock\nBig pouch,vita-001-60,30,7\nSmall Tin,VITA-003,41,\n")
    assert (product("vitamin-d3").title, variant("vitamin-d3", 2).stock) == ("Vitamin D3", 7)
    assert variant("vitamin-d3", 2).pack == "pouch"
    assert (product("limited-tin").title, variant("limited-tin").stock) == ("Small Tin", 3)
    imported("SKU,Stock\nVITA-003,untracked\n")
    assert (variant("limited-tin").price, variant("limited-tin").stock) == (4100, None)


def test_one_name_is_one_product_with_options_and_two_without(vita):
    imported("Name,SKU,Size,Price\nCap,C1,S,1\nCap,C2,M,2\nCup,U1,,3\nCup,U2,,4\n")
    assert [len(variants(slug)) for slug in ("cap", "cup", "cup-2")] == [2, 1, 1]


def test_a_row_that_does_not_say_which_variant_is_a_problem(vita):
    assert "several variants" in imported("Name,Price\nVitamin D3,5\n").problems[0].message


def test_an_import_leaves_dishes_and_other_shops_alone(tiffin):
    dish = every(Product)[0]
    assert "dish" in imported(f"Handle,Title,Price\n{dish.slug},X,1\n").problems[0].message
    assert imported("Name,SKU,Price\nTin,VITA-003,1\n").products[0].outcome == "new"


def test_a_file_without_the_headings_says_which_are_needed(vita):
    with pytest.raises(Refusal, match="Name, Title or SKU"):
        imported("Date,Amount\n2026-01-01,5\n")


@pytest.mark.parametrize(
    ("typed", "stored"),
    [
        ("One < two\nthree\n\nFour", "<p>One &lt; two<br>three</p><p>Four</p>"),
        ('<p style="color:red">Hi<img src=x onerror=x()></p><iframe></iframe>', "<p>Hi</p>"),
        ('<a href="javascript:x()">Go</a>', '<p><a rel="nofollow noopener noreferrer">Go</a></p>'),
    ],
)
def test_a_description_keeps_formatting_and_nothing_that_runs(typed, stored):
    assert clean_description(typed) == clean_description(stored) == stored


def test_the_command_previews_imports_and_reports(install, vita, tmp_path):
    env = environment(install.settings.data_dir, **install.environment)
    file = tmp_path / "products.csv"

    def run(text, *options):
        file.write_text(text)
        done = run_shop(env, "import", "products", file, "--shop", "vita", "--json", *options)
        return done.returncode, json.loads(done.stdout)

    status, result = run("Name,SKU,Price,Stock\nOats,O1,2.5,4\nRye,R1,x,1\n")
    assert (status, [problem["row"] for problem in result["problems"]]) == (1, [3])
    status, result = run("Name,SKU,Price,Stock\nOats,O1,2.5,4\n", "--dry-run")
    assert result["products"][0]["variants"] == [
        {"sku": "O1", "price": "2.50", "stock": 4, "options": {}}
    ]
    assert (status, first(Product, Product.slug == "oats")) == (0, None)
    run("Name,SKU,Price,Stock\nOats,O1,2.5,4\n")
    assert variant("oats").price == 250
