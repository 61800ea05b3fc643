import io

from shop.catalog.models import Variant
from shop.core.scope import one
from tests.support.bank_files import camt, entry
from tests.support.files import upload


def upload_statement(staff, text):
    staff.get("/admin/money/statements")
    return staff.press("Preview", file=(io.BytesIO(text.encode()), "may.csv"))


def test_staff_are_asked_once_which_way_unsigned_amounts_went(vita, visit):
    staff = visit("admin")
    assert "Money in or money out?" in upload_statement(staff, "Date,Amount\n4/5/26,5")
    assert "Waiting 1" in staff.press("Save and preview", unsigned="in")
    assert "no balances or totals" in upload_statement(staff, "Date,Amount\n5/5/26,7")


def test_staff_mark_a_column_of_unknown_words_and_then_explain_them(vita, visit):
    staff = visit("admin")
    upload_statement(staff, "Date,Laji,Amount\n4/5/26,Pano,5\n5/5/26,Otto,9")
    assert "“Otto” means" in staff.press("Save and preview", {"column-1": "direction"})
    preview = staff.press("Save and preview", {"word-0": "in", "word-1": "out"})
    assert "Waiting 1 Duplicate 0 Ignored 1" in preview


def test_a_bank_file_has_no_columns_to_change_and_shows_its_check(vita, visit):
    preview = upload_statement(visit("admin"), camt(entry("5"), closing="108.00"))
    assert "changes by 8.00, but the rows add up to 5.00" in preview
    assert "Change columns" not in preview


def test_a_product_sheet_with_unknown_headings_is_mapped_once(vita, visit):
    staff, headings = visit("admin"), "Tuote;Koodi;Koko;Hinta\n"
    assert "What do the columns hold?" in upload(staff, f"{headings}Muki;M-1;Iso;12,50")
    twice = {"column-0": "title", "column-1": "title"}
    assert "Only one column can hold" in staff.press("Save and preview", twice)
    answers = {"column-0": "title", "column-1": "sku", "column-2": "option", "column-3": "price"}
    assert "€12.50" in staff.press("Save and preview", answers)
    assert "has been imported" in staff.press("Import")
    assert one(Variant, Variant.sku == "M-1").options == {"Koko": "Iso"}
    assert "€12.50 → €14.00" in upload(staff, f"{headings}Muki;M-1;Iso;14,00")


def test_a_product_sheet_without_headings_keeps_its_first_row(vita, visit):
    staff = visit("admin")
    assert "has no headings" in upload(staff, "Mug,12.50\nJug,20.00")
    preview = staff.press("Save and preview", {"column-0": "title", "column-1": "price"})
    assert "New products 2" in preview
