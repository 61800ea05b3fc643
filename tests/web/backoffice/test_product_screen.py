from io import BytesIO

import pytest

from shop.catalog.models import Listing, Pack, Product
from shop.core.scope import every, one
from shop.imports.products.reading import read_products
from shop.imports.products.writing import import_products
from tests.support.clothes import of, photo, tee
from tests.support.shopping import buy, change, goods, variant


@pytest.fixture
def owner(vita, visit):
    return visit("admin")


def editing(owner, product):
    return owner.get(f"/admin/products/{product.id}")


def option(number, name, values):
    return {f"option-{number}-name": name, f"option-{number}-values": values}


def cell(page, label, column):
    row = next(r for r in page.soup.select(".variant") if r.select_one("strong").text == label)
    return row.select_one(f'[name$="-{column}"]')["name"]


def answer(page, value):
    return {page.soup.select_one("select[data-reshapes]")["name"]: value}


def on_sale(product):
    return {each.label: (each.price, each.stock) for each in product.offered}


def upload(*colours):
    return [(BytesIO(photo(colour)), f"{colour}.jpg") for colour in colours]


def test_option_lists_make_every_variant_in_one_save(owner):
    owner.get("/admin/products/new")
    lists = option(0, "Size", "S, M, L") | option(1, "Colour", "Red, Blue")
    assert "Saved" in owner.press("Save", lists, title="Polo", price="12", stock="4", sku="P")
    polo = one(Product, Product.title == "Polo")
    assert len(polo.variants) == 6
    assert set(on_sale(polo).values()) == {(1200, 4)}
    assert of(polo, "M / Blue").sku == "P-M-BLUE"


def test_a_mistake_in_one_cell_loses_neither_typing_nor_pictures(owner):
    owner.get("/admin/products/new")
    page = owner.press("Show the variants", option(0, "Size", "S, M, L"), title="Polo")
    typed = {cell(page, "L", "price"): "1,250", cell(page, "S", "on_sale"): None}
    page = owner.press("Save", typed, all_price="12", all_stock="৫", new_pictures=upload("Red"))
    assert (page.status, "thousands separator" in page) == (422, True)
    assert "Saved" in owner.press("Save", {cell(page, "L", "price"): "14"})
    polo = one(Product, Product.title == "Polo")
    assert on_sale(polo) == {"M": (1200, 5), "L": (1400, 5)}
    assert [(each.width, each.height) for each in polo.pictures] == [(600, 800)]


@pytest.mark.parametrize(
    ("lists", "message"),
    [
        (option(0, "", "S"), "Give this option a name"),
        (option(0, "Size", "S") | option(1, "size", "M"), "Another option has this name"),
        (option(0, "Size", ",".join(map(str, range(301)))), "up to 300"),
        (option(0, "Size", "x" * 81), "up to 80"),
        (option(0, "Size", "S, M"), "Fill this in"),
        ({}, "Fill this in"),
    ],
)
def test_a_product_that_cannot_be_made_says_why(owner, lists, message):
    owner.get("/admin/products/new")
    page = owner.press("Save", lists, title="Polo")
    assert (page.status, message in page) == (422, True)
    assert every(Product, Product.title == "Polo") == []


def test_added_sizes_ask_which_one_was_sold_and_keep_its_history_and_carts(owner, visit):
    tin, shopper = variant("limited-tin"), visit()
    order = buy(goods("limited-tin"))
    shopper.add("limited-tin")
    editing(owner, tin.product)
    page = owner.press("Save", option(0, "Size", "S, M, L"), price="42")
    assert ("Which Size is what you have been selling" in page, tin.label) == (True, "")
    owner.press("Show the variants", answer(page, "M"))
    assert "Saved" in owner.press("Save")
    assert on_sale(tin.product) == {"M": (4200, 2), "S": (4200, 0), "L": (4200, 0)}
    assert (tin.label, order.lines[0].variant_id, order.lines[0].label) == ("M", tin.id, "")
    assert "Limited Tin M ·" in shopper.get("/checkout")
    assert owner.page.value("option-0-values") == "S, M, L"


def test_the_nameless_variant_can_be_retired_instead(owner, visit):
    tin, shopper = variant("limited-tin"), visit()
    shopper.add("limited-tin")
    editing(owner, tin.product)
    page = owner.press("Show the variants", option(0, "Size", "S, M"))
    assert "Limited Tin (3 in stock)" in owner.press("Show the variants", answer(page, ""))
    owner.press("Save")
    assert (list(on_sale(tin.product)), tin.archived) == (["S", "M"], True)
    assert "No longer for sale" in shopper.get("/checkout")


def test_a_replaced_colour_is_retired_unless_it_is_a_new_name_and_can_come_back(owner):
    shirt = tee(sizes=("S",))
    red, blue = of(shirt, "S / Red"), of(shirt, "S / Blue")
    editing(owner, shirt)
    page = owner.press("Show the variants", option(1, "Color", "Red, Navy, Green"))
    owner.press("Show the variants", answer(page, "Navy"))
    owner.press("Save")
    assert (blue.options, blue.picture.name) == ({"Size": "S", "Color": "Navy"}, "blue")
    for colours, is_retired in (("Pink, Navy, Green", True), ("Pink, Navy, Green, red", False)):
        owner.press("Show the variants", option(1, "Color", colours))
        assert "Saved" in owner.press("Save")
        assert red.archived is is_retired
    assert (red.label, red.stock, len(shirt.variants)) == ("S / red", 10, 4)


def test_a_new_size_takes_the_colours_picture_and_leaves_gaps_as_they_were(owner):
    shirt = tee(sizes=("S", "M"), colours=("Red", "Blue"))
    change(of(shirt, "M / Red"), archived=True)
    editing(owner, shirt)
    owner.press("Show the variants", option(0, "Size", "XS, S, M"))
    owner.press("Save")
    assert set(on_sale(shirt)) == {"XS / Red", "XS / Blue", "S / Red", "S / Blue", "M / Blue"}
    assert of(shirt, "XS / Blue").picture.name == "blue"


def test_removing_every_option_leaves_one_plain_product(owner):
    shirt = tee(sizes=("S",))
    editing(owner, shirt)
    owner.press("Show the variants", option(0, "", "") | option(1, "", ""))
    owner.press("Save")
    owner.press("Save", price="11")
    assert on_sale(shirt) == {"": (1100, 10)}


def test_an_open_grid_never_undoes_a_sale_or_someone_elses_edit(owner):
    shirt = tee()
    small, large = of(shirt, "S / Red"), of(shirt, "L / Red")
    page = editing(owner, shirt)
    buy(goods("tee"))
    change(large, archived=True)
    owner.press("Save", {cell(page, "S / Red", "price"): "9"})
    assert (small.price, small.stock, large.archived) == (900, 9, True)
    buy(goods("tee"))
    assert "changed to “8” meanwhile" in owner.press("Save", all_stock="20")
    assert of(shirt, "M / Red").stock == 10
    owner.press("Save")
    assert {each.stock for each in shirt.offered} == {20}
    assert "S / Red stock: 8 → 20" in owner.get("/admin/audit?q=product changed")


def test_adding_options_to_an_open_form_never_undoes_a_sale(owner):
    tin = variant("limited-tin")
    editing(owner, tin.product)
    buy(goods("limited-tin"))
    owner.press("Show the pictures")
    owner.press("Show the variants", option(0, "Size", "S, M"))
    assert "Saved" in owner.press("Save")
    assert (tin.label, tin.stock) == ("S", 2)


def test_options_added_by_someone_else_are_kept(owner, visit):
    shirt, other = tee(sizes=("S",)), visit("admin")
    for person in (owner, other):
        editing(person, shirt)
    other.press("Show the variants", option(0, "Size", "S, M"))
    other.press("Save")
    assert "changed while you had this open" in owner.press("Save", title="Top")
    owner.press("Save")
    assert (shirt.title, len(shirt.offered)) == ("Top", 6)


def test_pictures_are_reordered_tied_and_removed(owner):
    shirt = tee()
    change(shirt, pictures=())
    editing(owner, shirt)
    bad = (BytesIO(b"words"), "notes.txt")
    page = owner.press("Save", new_pictures=[*upload("Red", "Blue", "Green"), bad])
    assert "notes.txt: Choose a JPEG" in page
    red, blue, green = (each["value"] for each in page.soup.select("[name=picture]"))
    tie = page.soup.find("option", string="Colour: Blue")["value"]
    owner.press("Show the pictures", {f"shows-{blue}": tie}, refresh=None, earlier=green)
    owner.press("Save", remove_picture=red, picture=[red, green, blue, "../../x", "unknown"])
    assert [each.name for each in shirt.pictures] == [green, blue]
    assert [of(shirt, f"M / {c}").picture.name for c in ("Blue", "Red")] == [blue, green]


def test_packs_are_asked_for_only_of_a_supply(owner):
    shaker = variant("shaker-bottle")
    assert "Sachets" not in owner.get(f"/admin/variants/{shaker.id}")
    assert "Sachets" not in editing(owner, shaker.product)
    page = owner.press("Show the variants", is_supply="on")
    owner.press("Save", {cell(page, "No options", "pack"): "sachets"})
    assert shaker.pack is Pack.SACHETS


def test_a_list_typed_into_one_variant_makes_several(owner):
    shaker = variant("shaker-bottle").product
    owner.get(f"/admin/variants/new?product={shaker.id}")
    owner.press("Save", options="Size: S, M, L", price="30")
    assert list(on_sale(shaker)) == ["S", "M", "L"]


def test_a_description_reopens_as_typed_and_an_imported_one_without_tags(owner):
    shaker = variant("shaker-bottle").product
    editing(owner, shaker)
    typed = "Two lines,\nas *I* typed them.\n\n\n* one"
    assert owner.press("Save", description_html=typed).value("description_html") == typed
    sheet = b"SKU,Price,Description\nVITA-002,25,<h2>Care</h2><p>Wash <em>cold</em></p>"
    import_products(read_products(sheet), "a.csv")
    assert editing(owner, shaker).value("description_html") == "## Care\n\nWash *cold*"
    owner.press("Save", description_html="## Care\n\nRinse *cold*")
    assert shaker.description_html == "<h2>Care</h2><p>Rinse <em>cold</em></p>"


def test_the_largest_grid_can_be_sent(owner):
    shirt = tee(sizes=[str(n) for n in range(100)])
    editing(owner, shirt)
    page = owner.press("Save", all_price="7", new_pictures=upload("Red"))
    assert [each.text for each in page.soup.select("form .error, form .is-error")] == []
    assert {each.price for each in shirt.offered} == {700}


def in_bulk(owner, action, value, path="/admin/products", **ticked):
    owner.get(path)
    owner.press("Change those ticked", action=action, **ticked)
    return owner.press("Show what changes", value=value)


def test_prices_change_in_bulk_once_after_being_shown(owner):
    shirt, tin = tee(), variant("limited-tin")
    page = in_bulk(owner, "lower_price", "12.55", product=[shirt.id, tin.product_id])
    assert ("Limited Tin €40.00 → €34.98" in page, tin.price) == (True, 4000)
    again = page.form("Make these changes")
    assert "Changed: 10" in owner.press("Make these changes")
    assert "have changed since" in owner.post(*again)
    assert (tin.price, of(shirt, "S / Red").price) == (3498, 875)


def test_stock_category_and_status_change_for_all_that_a_filter_lists(owner):
    flax, shaker = variant("flaxseed-oil"), variant("shaker-bottle")
    oils = f"/admin/products?category={flax.product.category_id}"
    before = flax.stock
    for action, value in (("add_stock", "5"), ("listing", "draft"), ("category", "")):
        in_bulk(owner, action, value, oils, all="on")
        assert "Changed: 2" in owner.press("Make these changes")
    assert (flax.stock - before, flax.product.listing, flax.product.category) == (
        5,
        Listing.DRAFT,
        None,
    )
    assert "change nothing" in in_bulk(owner, "add_stock", "5", product=shaker.product_id)
    assert "whole number" in owner.press("Show what changes", value="-1")
    owner.get("/admin/products")
    assert "Tick some products" in owner.press("Change those ticked")
