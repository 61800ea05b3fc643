from shop.payments.gateways.addresses import base_address
from shop.payments.gateways.interface import Page


def slot_page(keys, query):
    if "pig" not in keys:
        return None
    return Page(
        "piggy/slot.html",
        {"pig": keys["pig"]},
        reference=query.get("for", ""),
        allowed={"script-src": base_address("piggy", "https://piggy.invalid")},
    )
