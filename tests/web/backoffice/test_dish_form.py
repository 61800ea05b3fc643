from tests.support.meals import kitchen


def test_a_dish_is_asked_about_portions_and_not_colours(tiffin, visit):
    page = visit("admin").get(f"/admin/products/new?kitchen={kitchen().id}")
    names = [each["value"] for each in page.soup.select(".option-list [name$=-name]")]
    assert names == ["Portion", "Spice", ""]
    assert "colours" not in page
