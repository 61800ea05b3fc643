"""Amounts are integer minor units of a currency, never floats."""

from dataclasses import dataclass
from decimal import Decimal, InvalidOperation
from fractions import Fraction
from functools import cache

from babel.numbers import get_currency_precision

# Far above any real sale, and low enough that sums stay inside 64 bits and exact as JSON numbers.
MAX_MINOR_UNITS = 10**14


@cache
def decimals_of(currency: str) -> int:
    return get_currency_precision(currency)


def round_half_up(value: Fraction | int) -> int:
    return (2 * value.numerator + value.denominator) // (2 * value.denominator)


@dataclass(frozen=True, slots=True)
class Money:
    minor: int
    currency: str

    @classmethod
    def parse(cls, amount: str | int | Decimal, currency: str) -> "Money":
        """Read major units, such as "12.50". Raises ValueError rather than round."""
        try:
            number = Decimal(amount)
        except InvalidOperation:
            raise ValueError(f"{amount!r} is not an amount") from None
        places = decimals_of(currency)
        if not number.is_finite() or number.copy_abs() > MAX_MINOR_UNITS // 10**places:
            raise ValueError(f"{amount} is too large")
        if number != round(number, places):
            raise ValueError(f"{currency} amounts have at most {places} decimal places")
        return cls(int(number.scaleb(places)), currency)

    @property
    def decimal(self) -> Decimal:
        return Decimal(self.minor).scaleb(-decimals_of(self.currency))

    def times(self, factor: Fraction) -> "Money":
        return Money(round_half_up(self.minor * factor), self.currency)

    def __str__(self) -> str:
        return f"{self.decimal:f}"
