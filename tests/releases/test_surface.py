"""A program written against a release keeps working, and the guard notices when one would not."""

import sys
from dataclasses import dataclass, replace

import click
import pytest
from flask import Flask

from scripts.releases import surface
from shop.cli.main import shop as shop_command
from shop.core import clock, errors, money, settings
from shop.orders import models
from tests.support.releases import FIRST_RELEASE, RECORDS


def recorded(release=FIRST_RELEASE, about=""):
    lines = (RECORDS / release / "surface.txt").read_text().splitlines()
    return [line for line in lines if about in line]


@pytest.fixture
def broken(install):
    return lambda about, app=install.app: set(surface.broken(recorded(about=about), app))


def test_every_released_route_command_setting_and_name_still_works(release, install):
    assert surface.broken(recorded(release), install.app) == {}


def test_todays_code_can_be_described_for_the_next_release(install):
    lines = surface.describe(install.app)
    assert "call shop.core.clock:today (zone)" in lines
    assert surface.broken(lines, install.app) == {}


@pytest.mark.parametrize(
    ("path", "method"),
    [("/wallet", "GET"), ("/checkout", "POST"), ("/admin/money/messages", "GET")],
)
def test_a_dropped_route_is_caught_even_if_a_wider_one_takes_its_requests(
    install, broken, path, method
):
    without = Flask("shop", static_folder=None)
    without.url_map.converters = install.app.url_map.converters
    for rule in install.app.url_map.iter_rules():
        methods = rule.methods - ({method} if rule.rule == path else set())
        without.add_url_rule(rule.rule, rule.endpoint, methods=methods, defaults=rule.defaults)
    assert broken("route ", without) == {f"route {path} {method}"}


def test_a_dropped_command_or_flag_and_a_newly_required_flag_are_caught(broken, monkeypatch):
    serve, migrate = shop_command.commands["serve"], shop_command.commands["migrate"]
    monkeypatch.setattr(serve, "params", [each for each in serve.params if each.name != "port"])
    monkeypatch.setattr(migrate, "params", [*migrate.params, click.Option(["--to"], required=True)])
    monkeypatch.delitem(shop_command.commands, "expire")
    assert broken(" shop/") == {
        "flag shop/serve --port VALUE",
        "command shop/migrate",
        "command shop/expire",
        "flag shop/expire --demo",
    }


def test_a_setting_that_is_read_but_ignored_is_caught(broken, monkeypatch):
    read = settings.Settings.from_environment
    monkeypatch.setattr(
        settings.Settings, "from_environment", lambda env: replace(read(env), proxies=0)
    )
    assert broken("setting ") == {"setting SHOP_PROXIES 7"}


def test_a_dropped_function_method_field_or_module_is_caught(broken, monkeypatch):
    monkeypatch.delattr(clock, "days_until")
    monkeypatch.delattr(models.Order, "can_move_to")
    assert broken("shop.core.clock") == {"call shop.core.clock:days_until (moment, since=...)"}
    assert broken("shop.orders.models") == {"call shop.orders.models:Order.can_move_to (status)"}
    monkeypatch.setitem(sys.modules, "shop.core.paging", None)
    assert "module shop.core.paging" in broken("shop.core.paging")

    @dataclass
    class Money:
        minor: int

    monkeypatch.setattr(money, "Money", Money)
    assert "attribute shop.core.money:Money.currency" in broken("shop.core.money")


def test_an_error_that_an_old_handler_would_miss_is_caught(broken, monkeypatch):
    monkeypatch.setattr(errors, "Refusal", type("Refusal", (Exception,), {}))
    assert "error shop.checkout.place:PriceChanged shop.core.errors:Refusal" in broken("error ")


@pytest.mark.parametrize(
    ("changed", "still_works"),
    [
        pytest.param(lambda moment: 0, False, id="dropped"),
        pytest.param(lambda moment, start=None: 0, False, id="renamed"),
        pytest.param(lambda since, moment=None: 0, False, id="swapped"),
        pytest.param(lambda moment, zone=None, since=None: 0, False, id="pushed along"),
        pytest.param(lambda moment, since: 0, False, id="now required"),
        pytest.param(lambda moment, *, since=None: 0, False, id="now only by keyword"),
        pytest.param(lambda moment, /, since=None: 0, False, id="now only by position"),
        pytest.param(lambda moment, since=None, *, zone: 0, False, id="a new required one"),
        pytest.param(lambda moment=None, since=None, zone=None: 0, True, id="a new optional one"),
    ],
)
def test_arguments_keep_their_names_and_places(broken, monkeypatch, changed, still_works):
    monkeypatch.setattr(clock, "days_until", changed)
    assert (not broken("clock:days_until")) is still_works
