import pytest
from wtforms import Form, SelectField
from wtforms.fields.choices import SelectChoice

from shop.web.long_lists import long_select

CHOICES = [SelectChoice(*pair) for pair in (("", "Choose"), ("CI", "Côte d'<I>"), ('"&', "Odd"))]


@pytest.mark.parametrize("chosen", [None, "", "CI", '"&', "<unknown>"])
def test_a_long_list_is_drawn_as_wtforms_would(chosen):
    class Both(Form):
        place = SelectField(choices=CHOICES, default=chosen, render_kw={"autocomplete": "country"})

    field = Both().place
    usual = field(**{"data-choice": True})
    field.widget = long_select
    assert field(**{"data-choice": True}) == usual
