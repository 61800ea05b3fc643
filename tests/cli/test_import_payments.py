import json

import pytest

from shop.core.db import db
from tests.support.server import environment, run_shop
from tests.support.transfers import bkash, premium, today

ID = "CD45EF67GH"


@pytest.fixture
def run(install, pocket, tmp_path):
    def import_payments(text, *options):
        (tmp_path / "file").write_text(text)
        db.session.rollback()
        command = ("import", "payments", tmp_path / "file", "--shop", "pocket", "--json")
        env = environment(tmp_path) | install.environment
        done = run_shop(env, *command, "--provider", "bkash", *options)
        db.session.expire_all()
        return done.returncode, json.loads(done.stdout)

    return import_payments


def test_a_file_of_messages_settles_unless_it_is_a_dry_run(run):
    order, text = premium(ID), f"{bkash(ID)}\n\nYour code is 482913\n"
    _status, found = run(text, "--dry-run")
    assert order.status == "in_review"
    assert run(text) == (0, found)
    assert order.status == "paid"
    wanted = ("amount", "direction", "transaction_id", "date", "outcome")
    (row,) = found["rows"]
    assert [row[name] for name in wanted] == ["499.00", "credit", ID, str(today()), "matched"]
    assert (found["problems"], [each["row"] for each in found["ignored"]]) == ([], [2])


def test_columns_named_once_are_remembered(run):
    text = "Päivä;Määrä;Erä\n3.4.2026;-12,50;7\n4.4.2026;n/a;8\n"
    status, found = run(text)
    assert status == 1 and "--column" in found["problems"][0]["message"]
    _status, found = run(text, "--column", "date=Päivä", "--column", "amount=Määrä")
    assert [(row["amount"], row["direction"]) for row in found["rows"]] == [("12.50", "debit")]
    assert [problem["row"] for problem in found["problems"]] == [3]
    assert run(text) == (0, found)


def test_a_direction_is_given_once_and_can_be_taken_back(run):
    text = "Date,Details,Amount\n03/04/2026,Tea,499\n"
    assert "--unsigned in" in run(text)[1]["problems"][0]["message"]
    assert run(text, "--unsigned", "in")[1]["rows"][0]["direction"] == "credit"
    assert run(text)[1]["rows"][0]["outcome"] == "duplicate"
    assert run(text, "--unsigned", "auto")[0] == 1


def test_a_column_without_a_heading_is_named_by_number_and_its_words_explained(run):
    text = "03/04/2026,Tea,499.00,T\n03/04/2026,Rent,900.00,M\n"
    _status, found = run(text, "--column", "direction=#4", "--word", "in=T", "--word", "out=M")
    assert [(row["text"], row["direction"]) for row in found["rows"]] == [
        ("Tea T", "credit"),
        ("Rent M", "debit"),
    ]
