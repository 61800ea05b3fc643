"""Compares today's answers and rows with a release's. More is fine; less or other is not."""

import json
from fnmatch import fnmatchcase

from scripts.releases.looking import look


def differences(then, now, place):
    """Pairs of a place and what happened there."""
    if isinstance(then, dict) and isinstance(now, dict):
        for key, value in then.items():
            if key in now:
                yield from differences(value, now[key], f"{place}.{key}")
            else:
                yield f"{place}.{key}", now.get("refused", "is gone")
    elif isinstance(then, list) and isinstance(now, list) and len(then) == len(now):
        for index, pair in enumerate(zip(then, now, strict=True)):
            yield from differences(*pair, f"{place}.{index}")
    elif then != now:
        yield place, f"was {then!r:.200}, is {now!r:.200}"


def changed_views(data, *, but=()):
    """Places read `shop who path.json.field`."""
    found = {}
    for view in data.views:
        who = view.get("session") or view.get("token") or "guest"
        now = look(data.app, data.handed_out, view)
        found.update(differences(view["saw"], now, f"{view['shop']} {who} {view['path']}"))
    return _without(but, found)


def changed_rows(then, now, *, but=()):
    """Places read `table.column.key`, then the way into its JSON, if it holds any."""
    found = {}
    for table, rows in then.items():
        for key, row in rows.items():
            if (kept := now.get(table, {}).get(key)) is None:
                found[f"{table}.row.{key}"] = "is gone"
                continue
            for column, value in row.items():
                place = f"{table}.{column}.{key}"
                if column not in kept:
                    found[place] = "is gone"
                elif value != kept[column]:
                    found.update(differences(_parsed(value), _parsed(kept[column]), place))
    return _without(but, found)


def _parsed(value):
    try:
        return json.loads(value) if value[:1] in ("[", "{") else value
    except (TypeError, KeyError, ValueError):
        return value


def _without(patterns, found):
    return {
        place: what
        for place, what in found.items()
        if not any(fnmatchcase(place, pattern) for pattern in patterns)
    }
