from click.testing import CliRunner

from shop.cli.shops import add_shop
from tests.support.server import environment, run_shop


def test_the_operator_adds_a_shop_and_resets_its_owners_password(install, visit):
    env = environment(install.settings.data_dir, **install.environment)
    details = {"name": "Chai Stop", "country": "in", "currency": "inr", "time-zone": "Asia/Kolkata"}
    details |= {"owner-name": "Owner", "email": "owner@example.com", "password": "first password"}
    options = [f"--{name}={value}" for name, value in details.items()]
    assert "/s/chai-stop/admin/" in run_shop(env, "add-shop", *options).stdout
    assert run_shop(env, "add-shop", *options).stderr == "A shop called chai-stop exists already.\n"
    run_shop(
        env, "reset-password", "owner@example.com", "--shop=chai-stop", "--password=second one"
    )
    assert "To your first sale" in visit(slug="chai-stop").sign_in("owner", "second one").page


def test_adding_a_shop_suggests_what_is_usual_in_its_country_and_guesses_no_time_zone(monkeypatch):
    asked = []
    monkeypatch.setattr(add_shop, "callback", lambda **details: asked.append(details))
    options = ["--name=A", "--owner-name=B", "--email=b@example.com", "--password=first password"]
    CliRunner().invoke(add_shop, options, input="bd\n\n\n")
    CliRunner().invoke(add_shop, options, input="us\n\n\nAmerica/Denver\n")
    assert [(each["currency"], each["time_zone"]) for each in asked] == [
        ("BDT", "Asia/Dhaka"),
        ("USD", "America/Denver"),
    ]
