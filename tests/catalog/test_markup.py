import pytest

from shop.catalog.markup import to_html, to_text
from shop.catalog.options import read_values, show_values


@pytest.mark.parametrize(
    ("typed", "html"),
    [
        ("Soft cotton.\nMade in Dhaka.", "<p>Soft cotton.<br>Made in Dhaka.</p>"),
        ("## Care\n- Wash **cold**", "<h2>Care</h2><ul><li>Wash <strong>cold</strong></li></ul>"),
        ("5*3*2 cm, size <M>, C++ & ~5 kg", "<p>5*3*2 cm, size &lt;M&gt;, C++ &amp; ~5 kg</p>"),
        ("[a](javascript:b)", "<p>[a](javascript:b)</p>"),
        ("<script>a</script>", "<p>&lt;script&gt;a&lt;/script&gt;</p>"),
    ],
)
def test_what_is_typed_is_shown(typed, html):
    assert to_html(typed) == html


@pytest.mark.parametrize(
    "html",
    [
        "<p><strong>Size:</strong>large, <em>very</em> <u>soft</u> <s>old</s></p>",
        "<p>2 m<sup>2</sup> of H<sub>2</sub>O<br>100% &amp; more</p>",
        "<h3>Care</h3><ol><li>Wash</li><li>Dry</li></ol><hr><blockquote><p>Good</p></blockquote>",
        '<p><a href="https://example.com/a_b" rel="nofollow noopener noreferrer">Guide</a></p>',
        "<p>*not slanted* and &lt;b&gt;not bold&lt;/b&gt;</p><p>1. No list</p>",
        "<table><tbody><tr><td>S</td><td>90 cm</td></tr></tbody></table>",
    ],
)
def test_imported_formatting_is_edited_without_tags_and_comes_back(html):
    typed = to_text(html)
    assert "<p>" not in typed and "<td>" not in typed
    assert to_html(typed) == html


def test_what_cannot_be_typed_survives_an_edit_elsewhere():
    table = '<table><tbody><tr><td colspan="2">Chest</td></tr></tbody></table>'
    before = f"<div><p>Old</p>{table}</div>"
    assert to_html(to_text(before).replace("Old", "New"), before=before) == f"<p>New</p>{table}"


def test_deep_nesting_is_flattened():
    assert "deep" in to_text("<p>" + "<b>" * 2000 + "deep")


@pytest.mark.parametrize(
    ("typed", "values"),
    [
        ("S, M,L,, m ", ("S", "M", "L")),
        ("38,40,42", ("38", "40", "42")),
        ("0,5 l, 1 l", ("0,5 l", "1 l")),
        ('"Red, dark", 15" screen', ("Red, dark", '15" screen')),
    ],
)
def test_a_list_of_choices_is_read_and_shown_again(typed, values):
    assert read_values(typed) == values == read_values(show_values(values))
