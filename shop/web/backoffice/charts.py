"""Where a chart's bars and grid lines go, in percent of its width and height."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import count

_MOST_STEPS = 4
_BAR_SHARE = 0.72


@dataclass(frozen=True, slots=True)
class Bar:
    x: float
    y: float
    width: float
    height: float


@dataclass(frozen=True, slots=True)
class Chart:
    bars: list[Bar]
    # A value and its height, from the top down.
    lines: list[tuple[int, float]]


def bar_chart(values: Sequence[int]) -> Chart:
    """Negative values hang below the zero line."""
    high, low = max(0, *values), min(0, *values)
    steps = (digit * 10**power for power in count() for digit in (1, 2, 5))
    step: int = next(step for step in steps if step * _MOST_STEPS >= high - low)
    top, bottom = -(-high // step) * step, low // step * step

    def y_of(value: int) -> float:
        return round(100 * (top - value) / (top - bottom or 1), 2)

    slot = 100 / len(values)
    bars = [
        Bar(
            round(slot * (index + (1 - _BAR_SHARE) / 2), 2),
            y_of(max(value, 0)),
            round(slot * _BAR_SHARE, 2),
            round(abs(y_of(value) - y_of(0)), 2),
        )
        for index, value in enumerate(values)
    ]
    return Chart(bars, [(value, y_of(value)) for value in range(top, bottom - 1, -step)])
