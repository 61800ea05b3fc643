import pytest

from shop.core.contact import clean_phone
from shop.core.errors import Refusal
from shop.core.money import Money


@pytest.mark.parametrize(
    "typed", ["01712345678", "01712-345 678", "+880 1712 345678", "8801712345678", "০১৭১২৩৪৫৬৭৮"]
)
def test_a_phone_number_is_read_as_people_type_it(typed):
    assert clean_phone(typed, "BD") == "+8801712345678"


@pytest.mark.parametrize("typed", ["017", "call me", "+"])
def test_part_of_a_phone_number_is_refused(typed):
    with pytest.raises(Refusal, match="whole phone number"):
        clean_phone(typed, "BD")


def test_amounts_are_minor_units_of_their_own_currency():
    read = [
        Money.parse(*each).minor for each in (("12.00", "EUR"), ("1200", "JPY"), ("1.2", "KWD"))
    ]
    assert read == [1200, 1200, 1200]


@pytest.mark.parametrize("amount", ["0.001", "NaN", "1e30", "twelve"])
def test_an_amount_is_never_rounded_or_guessed(amount):
    with pytest.raises(ValueError, match=r"decimal places|too large|not an amount"):
        Money.parse(amount, "EUR")
