"""All that a program may rely on, as lines of `kind subject detail`, and which no longer hold."""

import re
from collections import UserDict
from itertools import product
from tempfile import TemporaryDirectory

import click
from werkzeug.exceptions import HTTPException
from werkzeug.routing import RequestRedirect

from scripts.releases import python_names
from shop.cli.main import shop as shop_command
from shop.core.errors import SetupError
from shop.core.settings import Settings

_VARIABLE = re.compile(r"<(?:(\w+)(?:\((.*?)\))?:)?\w+>")
# Settings that take any text need a sensible value. The others are tried with each of _VALUES.
_TEXTS = {
    "SHOP_DATA_DIR": "{folder}/elsewhere",
    "SHOP_MAIL_FROM": "shop@example.com",
    "SHOP_TRUSTED_HOSTS": "a.example.com,b.example.com",
}
_SCHEMES = "http https smtp smtps redis rediss postgres postgresql postgresql+psycopg"
_VALUES = (
    *("on", "off", "7", "sqlite:///{folder}/other.sqlite3", "unix://{folder}/redis.sock"),
    *(f"{scheme}://example.com" for scheme in _SCHEMES.split()),
)


def describe(app):
    return [*_routes(app), *_commands("shop", shop_command), *_settings(), *python_names.describe()]


def broken(lines, app):
    """Each line that no longer holds, with why."""
    checks = {
        "route": lambda path, method: _route_problem(app, path, method),
        "command": _command_problem,
        "flag": _flag_problem,
        "setting": _setting_problem,
    }
    found = {}
    for line in lines:
        kind, subject, detail = [*line.split(" ", 2), ""][:3]
        if kind in checks:
            found[line] = checks[kind](subject, detail)
        else:
            found[line] = python_names.problem(kind, subject, detail)
    return {line: why for line, why in found.items() if why}


def _routes(app):
    return sorted(
        f"route {rule.rule.replace(' ', '')} {method}"
        for rule in app.url_map.iter_rules()
        for method in rule.methods - {"HEAD", "OPTIONS"}
    )


def _route_problem(app, pattern, method):
    variables = _VARIABLE.findall(pattern)
    samples = {"int": ["1"], "path": ["some/where"]}
    choices = [
        re.findall(r"[\w-]+", options) if kind == "any" else samples.get(kind, ["sample"])
        for kind, options in variables
    ]
    for values in product(*choices):
        path = _VARIABLE.sub("{}", pattern).format(*values)
        try:
            rule, given = app.url_map.bind("localhost").match(path, method, return_rule=True)
        except RequestRedirect:
            continue
        except HTTPException as error:
            return f"{path} answers {error.code}"
        # Without /money/messages, /money/<uid> would take the request and find nothing.
        if len(set(given) - set(rule.defaults or ())) > len(variables):
            return f"{path} now falls to {rule.rule}"
    return None


def _commands(path, command):
    yield f"command {path} {' '.join(_call_of(command))}".rstrip()
    for flag, takes in _flags_of(command):
        yield f"flag {path} {flag} {takes}".rstrip()
    for name, each in sorted(getattr(command, "commands", {}).items()):
        yield from _commands(f"{path}/{name}", each)


def _call_of(command):
    """Its arguments in order, then the flags that it cannot run without."""
    for each in command.params:
        if isinstance(each, click.Argument):
            yield each.name.upper() if each.required else f"[{each.name.upper()}]"
    for each in command.params:
        if isinstance(each, click.Option) and (each.required or each.prompt):
            yield each.opts[0]


def _flags_of(command):
    for option in command.params:
        if isinstance(option, click.Option):
            takes = [""] if option.is_flag else list(getattr(option.type, "choices", ["VALUE"]))
            takes += ["REPEATED"] * option.multiple
            yield from product(option.opts + option.secondary_opts, takes)


def _find_command(path):
    command = shop_command
    for name in path.split("/")[1:]:
        if not isinstance(command, click.Group):
            return None
        command = command.get_command(click.Context(command), name)
    return command


def _command_problem(path, call):
    if (command := _find_command(path)) is None:
        return "it is gone"
    then, now = call.split(), list(_call_of(command))
    places_then, places_now = ([w for w in words if w[0] != "-"] for words in (then, now))
    for old, new in zip(places_then, places_now + [""] * len(places_then), strict=False):
        if old.strip("[]") != new.strip("[]"):
            return f"{old} has lost its place"
    needed = [word for word in now if word not in then and word[0] != "["]
    return f"it now needs {' '.join(needed)}" if needed else None


def _flag_problem(path, usage):
    flag, _space, takes = usage.partition(" ")
    offered = set(_flags_of(command)) if (command := _find_command(path)) else set()
    takes_anything = takes not in ("", "REPEATED") and (flag, "VALUE") in offered
    return None if takes_anything or (flag, takes) in offered else "it is no longer accepted"


class _WatchedEnvironment(UserDict):
    def __init__(self, values):
        super().__init__(values)
        self.asked = set()

    def get(self, name, default=None):
        self.asked.add(name)
        return self.data.get(name, default)


def _settings():
    with TemporaryDirectory() as folder:
        Settings.from_environment(env := _WatchedEnvironment({"SHOP_DATA_DIR": folder}))
    for name in sorted(env.asked):
        tried = [_TEXTS[name]] if name in _TEXTS else _VALUES
        working = [value for value in tried if not _setting_problem(name, value)]
        if len(working) in (0, len(_VALUES)):
            raise SystemExit(f"Add an example of {name} to _TEXTS in {__name__}.")
        yield from (f"setting {name} {value}" for value in working)


def _setting_problem(name, value):
    with TemporaryDirectory() as folder:
        plain = {"SHOP_DATA_DIR": folder}
        try:
            changed = Settings.from_environment(plain | {name: value.format(folder=folder)})
        except SetupError as error:
            return str(error)
        return "it changes nothing" if changed == Settings.from_environment(plain) else None
