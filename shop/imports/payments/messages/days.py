"""The day that a message names. Banks in India and Bangladesh put the day before the month."""

import re
from datetime import date

_MONTHS = ("jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec")
_NAME = rf"(?:{'|'.join(_MONTHS)})[a-z]{{0,6}}"
_YEAR = r"(20\d\d|\d\d(?!:\d\d(?!:\d\d:)))"
_DAY = re.compile(
    r"(?<![\dX*])(?:(20\d\d)[/-](\d\d)[/-](\d\d)"
    rf"|(\d\d?)[/.-](\d\d?)[/.-]{_YEAR}"
    rf"|(\d\d?)(?:st|nd|rd|th)?[ /-]?({_NAME})[ ,'/-]{{0,2}}{_YEAR}"
    rf"|({_NAME}) (\d\d?),? (20\d\d))(?!\d)",
    re.IGNORECASE | re.ASCII,
)
# Canara Bank's `10/11/25 4:34 PM` has the month first, and other banks' have not.
_EITHER_WAY = re.compile(r"\b(?:0?\d|1[012])/(?:0?\d|1[012])/\d\d \d\d?:\d\d [AP]M")


def days_in(text: str) -> list[date]:
    days = []
    for found in _DAY.finditer(_EITHER_WAY.sub("", text)):
        day, month, year = filter(None, found.groups())
        if found[1]:
            day, year = year, day
        elif day.isalpha():
            day, month = month, day
        number = int(month) if month.isdigit() else _MONTHS.index(month[:3].lower()) + 1
        try:
            days.append(date(int(year) + (2000 if len(year) == 2 else 0), number, int(day)))
        except ValueError:
            continue
    return days
