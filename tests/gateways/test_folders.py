"""A gateway is one folder, and nothing outside it knows its name."""

import re
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

from shop.core.paths import GATEWAY_FOLDERS
from shop.payments.providers import GATEWAYS, PROVIDERS

ROOT = Path(__file__).resolve().parents[2]
# A wallet that takes transfers can share its name with a gateway's folder.
WORDS = {*GATEWAYS, *(folder.name for folder in GATEWAY_FOLDERS if folder.name not in PROVIDERS)}
NAMING = re.compile(
    "|".join(
        [
            *(f"(?<![a-z])(?i:{word})(?![a-z])" for word in WORDS),
            *(rf"gateways(\.|/| import ){folder.name}\b" for folder in GATEWAY_FOLDERS),
        ]
    )
)
# By the start of a file's path. These were released, and cannot change.
FIXED_NAMES = {
    # A column, and its field in forms and in the billing contract.
    "shop/": ["paddle_price_id"],
    # That contract's field, and its operation's id and summary.
    "shop/web/api/billing/": ["is_paddle_enabled", "paddle_pricing", "their Paddle prices"],
    # Mail that the first release left unsent does not say who the seller is.
    "templates/mail/renewal_past_due": ['default("Paddle")'],
}


def files_outside_the_folders():
    apart = (*GATEWAY_FOLDERS, ROOT / "shop/released", ROOT / "static/vendor")
    for top in ("shop", "templates", "static"):
        for path in (ROOT / top).rglob("*"):
            is_text = path.suffix in (".py", ".html", ".jinja", ".txt", ".js", ".css")
            if is_text and not any(map(path.is_relative_to, apart)):
                yield path


def lines_naming_a_gateway(path):
    name, text = path.relative_to(ROOT).as_posix(), path.read_text(encoding="utf-8")
    for start, fixed_names in FIXED_NAMES.items():
        for fixed in fixed_names if name.startswith(start) else ():
            text = text.replace(fixed, "")
    return [f"{name}: {line.strip()}" for line in text.splitlines() if NAMING.search(line)]


def test_nothing_outside_its_folder_names_a_gateway():
    found = [line for path in files_outside_the_folders() for line in lines_naming_a_gateway(path)]
    assert found == []


@pytest.mark.parametrize(
    ("line", "is_naming"),
    [
        ('if order.provider == "stripe":', True),
        ("if provider is PADDLE:", True),
        ("isinstance(gateway, StripeGateway)", True),
        ('PROVIDERS["bkash_checkout"]', True),
        ("from shop.payments.gateways.bkash.tokens import BkashToken", True),
        ("from shop.payments.gateways import bkash", True),
        ('_wallet("bkash", "bKash")', False),
        ("table.striped", False),
    ],
)
def test_the_guard_tells_a_gateways_name_from_other_words(line, is_naming):
    assert bool(NAMING.search(line)) is is_naming


def test_a_checkout_lists_gateways_first_and_resellers_after_transfers():
    keys = ["stripe", "bkash_checkout", "bkash", "bank", "paddle", "cod"]
    assert [key for key in PROVIDERS if key in keys] == keys


def test_a_gateway_added_as_one_folder_takes_a_payment(tmp_path):
    shutil.copytree(ROOT / "shop", tmp_path / "shop")
    for name in ("templates", "static", "migrations", "translations"):
        (tmp_path / name).symlink_to(ROOT / name)
    shutil.copytree(
        ROOT / "tests/support/gateways/piggy", tmp_path / "shop/payments/gateways/piggy"
    )
    options = ["-q", "-p", "no:cacheprovider", "--basetemp", tmp_path / "run"]
    options += ["-o", f'pythonpath="{tmp_path}" "{ROOT}"']
    command = [sys.executable, "-m", "pytest", *options, ROOT / "tests/gateways/with_piggy.py"]
    run = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, check=False)
    assert run.returncode == 0, run.stdout + run.stderr
