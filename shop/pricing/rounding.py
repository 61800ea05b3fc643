"""Round once, then share out, so that the parts always add up to the whole."""

from collections.abc import Sequence
from decimal import Decimal
from fractions import Fraction
from functools import lru_cache
from math import lcm


@lru_cache(maxsize=256)
def fraction_of(percent: Decimal) -> Fraction:
    return Fraction(percent) / 100


def round_together(exact: Sequence[Fraction | int]) -> list[int]:
    """Round the sum half up, and give the odd units to the largest remainders, earliest first."""
    denominator = lcm(*(share.denominator for share in exact))
    return _round([s.numerator * (denominator // s.denominator) for s in exact], denominator)


def portion(amounts: Sequence[int], factor: Fraction) -> list[int]:
    """The same fraction of each amount, rounded together."""
    numerator = factor.numerator
    return _round([amount * numerator for amount in amounts], factor.denominator)


def spread(total: int, weights: Sequence[int]) -> list[int]:
    """Split `total` in proportion to the weights."""
    whole = sum(weights)
    return _round([total * weight for weight in weights], whole) if whole else [0] * len(weights)


def _round(numerators: Sequence[int], denominator: int) -> list[int]:
    shares = [numerator // denominator for numerator in numerators]
    odd_units = (2 * sum(numerators) + denominator) // (2 * denominator) - sum(shares)
    if odd_units:
        by_remainder = sorted(range(len(shares)), key=lambda i: -(numerators[i] % denominator))
        for index in by_remainder[:odd_units]:
            shares[index] += 1
    return shares
