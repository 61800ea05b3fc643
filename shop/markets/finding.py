from shop.markets.bangladesh import Bangladesh
from shop.markets.european_union import EuropeanUnion
from shop.markets.india import India
from shop.markets.market import Market
from shop.markets.netherlands import Netherlands
from shop.shops.current import current_shop

# The first that has the country counts.
_MARKETS = (Bangladesh(), India(), Netherlands(), EuropeanUnion())
_ELSEWHERE = Market()


def market_of(country: str) -> Market:
    return next((market for market in _MARKETS if country in market.countries), _ELSEWHERE)


def current_market() -> Market:
    return market_of(current_shop().country)


def registration_lines() -> list[str]:
    """The shop's numbers, each with its name."""
    shop, known = current_shop(), current_market().registrations.items()
    return [f"{each.label}: {number}" for name, each in known if (number := getattr(shop, name))]
