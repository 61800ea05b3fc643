"""Forty days in four shops, as a program written against the first release.

It keeps that release's import paths, because it has to run on every release.
"""

from decimal import Decimal
from itertools import count
from unittest.mock import patch

from scripts.releases import story_of_goods, story_of_meals, story_of_members
from scripts.releases.stage import small_picture
from shop.accounts.opening_a_shop import NewShop, open_shop
from shop.catalog.pictures import store_picture
from shop.demo.fill import PASSWORD, fill_demo
from shop.migrating import migrate

DAYS_BETWEEN_CHAPTERS = (15, 10, 15, 0)
SHOPS = {
    "vita": story_of_goods.vita,
    "corner": story_of_goods.corner,
    "tiffin": story_of_meals.tiffin,
    "pocket": story_of_members.pocket,
}


# Tests that carry on from this data count their transaction ids from 1.
@patch("tests.support.shopping._numbers", count(90_000_001))
def tell(stage):
    """Each shop's story is a generator, which yields until days 15, 25 and 40."""
    with stage.app.app_context():
        migrate()
        _open_shops()
    stories = {slug: story(stage) for slug, story in SHOPS.items()}
    for days in DAYS_BETWEEN_CHAPTERS:
        for slug, story in stories.items():
            with stage.shop(slug):
                next(story, None)
        stage.wait(days)


def _open_shops():
    # The demo's own drawings would make the record ten times as large.
    def draw(*_details):
        return store_picture(small_picture(), field="picture")

    with (
        patch("shop.demo.vita.draw_pack", draw),
        patch("shop.demo.tiffin.draw_plate", draw),
    ):
        fill_demo()
    open_shop(
        NewShop(
            name="Corner",
            slug="corner",
            country="BD",
            currency="BDT",
            time_zone="Asia/Dhaka",
            tax_percent=Decimal(0),
            tax_included=False,
            owner_name="Corner Owner",
            email="admin@example.com",
            password=PASSWORD,
        )
    )
