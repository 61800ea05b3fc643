from datetime import timedelta

from shop.catalog.kitchens import MealWindow
from shop.shops.current import current_shop
from tests.support.shopping import goods

THALI = "annapurna-kitchen-veg-thali"


def lunch(quantity=1, *, dish=THALI, **choices):
    """For the day after tomorrow, unless a day is given."""
    slot = {"meal_day": current_shop().today + timedelta(days=2), "meal_window": MealWindow.LUNCH}
    return goods(dish, quantity=quantity, **(slot | choices))
