from decimal import Decimal

from hypothesis import given, settings
from hypothesis import strategies as st

from shop.pricing.basket import Basket, Benefit, Delivery, Item, Promotion, Term
from shop.pricing.promotions import Misfit
from shop.pricing.quote import quote


def priced(*items, **options):
    return quote(Basket("EUR", items, **options))


def fixed(amount, **options):
    return Promotion(Benefit.FIXED, amount=amount, **options)


def percent(value, **options):
    return Promotion(Benefit.PERCENTAGE, percent=Decimal(value), **options)


def test_the_worked_example_comes_to_256_30():
    sachets = Item(8999, 1, Decimal(21), is_supply=True, member_amount_per_unit=765)
    result = priced(sachets, term=Term(90, Decimal(15)), promotion=fixed(1000))
    assert (result.subtotal, result.plan_discount, result.member_discount) == (26997, 4050, 765)
    assert (result.discounted, result.tax, result.total) == (21182, 4448, 25630)


def test_ten_off_three_equal_lines_gives_the_odd_cent_to_the_first():
    result = priced(*[Item(2000, 1)] * 3, promotion=fixed(1000))
    assert [line.coupon_discount for line in result.lines] == [334, 333, 333]


def test_a_half_cent_of_discount_rounds_up():
    result = priced(Item(1230, 1), promotion=percent(15))
    assert (result.coupon_discount, result.total) == (185, 1045)


def test_included_tax_follows_each_lines_share_of_the_discount():
    items = Item(12100, 1, Decimal(21)), Item(10900, 1, Decimal(9))
    result = priced(*items, promotion=fixed(2300), tax_included=True)
    assert [(line.coupon_discount, line.tax) for line in result.lines] == [
        (1210, 1890),
        (1090, 810),
    ]
    assert result.total == 20700


def test_everything_off_leaves_no_tax():
    result = priced(*[Item(330, 1, Decimal(15))] * 2, promotion=percent(100))
    assert (result.tax, result.total) == (0, 0)


def test_a_percentage_stops_at_its_cap():
    assert priced(Item(10_000, 1), promotion=percent(50, cap=1500)).total == 8500


def test_a_per_seat_coupon_counts_units_and_stops_at_each_lines_price():
    result = priced(Item(1000, 3), Item(100, 2), promotion=Promotion(Benefit.PER_SEAT, amount=200))
    assert [line.coupon_discount for line in result.lines] == [600, 200]


def test_free_shipping_takes_the_shipping_and_its_tax_off():
    delivery = Delivery(500, tax_percent=Decimal(21))
    free = Promotion(Benefit.FREE_SHIPPING)
    assert priced(Item(1000, 1), delivery=delivery).total == 1605
    assert priced(Item(1000, 1), delivery=delivery, promotion=free).total == 1000
    assert priced(Item(1000, 1), promotion=free).coupon_misfit is Misfit.NO_SHIPPING


def test_shipping_is_free_from_its_threshold_after_discounts():
    delivery = Delivery(500, free_above=5000)
    assert priced(Item(5000, 1), delivery=delivery).shipping == 0
    assert priced(Item(5000, 1), delivery=delivery, promotion=fixed(1)).shipping == 500


def test_a_coupon_reaches_only_its_own_products():
    items = Item(1000, 1, product_id=1), Item(1000, 1, product_id=2)
    result = priced(*items, promotion=fixed(5000, excluded_product_ids=frozenset({1})))
    assert [line.total for line in result.lines] == [1000, 0]


def test_vouchers_cover_the_dearest_main_courses_and_no_add_ons():
    items = Item(100, 2, takes_voucher=True), Item(150, 1, takes_voucher=True), Item(400, 1)
    assert priced(*items, vouchers=2).voucher_cover == 250
    assert priced(*items, vouchers=9).vouchers == 3


amounts = st.integers(0, 10**7)
percents = st.decimals(0, 100, places=3)
ids = st.frozensets(st.integers(1, 4), max_size=2)
items = st.builds(
    Item,
    unit_price=amounts,
    quantity=st.integers(1, 999),
    tax_percent=st.sampled_from([Decimal(0), Decimal("5.5"), Decimal(9), Decimal(21)]),
    product_id=st.integers(1, 4),
    category_id=st.integers(1, 4),
    is_supply=st.booleans(),
    takes_voucher=st.booleans(),
    member_percent=st.just(Decimal(0)) | percents,
    member_amount_per_unit=amounts,
)
promotions = st.builds(
    Promotion,
    benefit=st.sampled_from(Benefit),
    percent=percents,
    amount=amounts,
    cap=st.none() | amounts,
    minimum=amounts,
    product_ids=ids,
    excluded_category_ids=ids,
)
baskets = st.builds(
    Basket,
    currency=st.just("EUR"),
    items=st.lists(items, max_size=6),
    tax_included=st.booleans(),
    term=st.builds(Term, st.sampled_from([30, 60, 90, 180]), percents),
    vouchers=st.integers(0, 10),
    promotion=st.none() | promotions,
    delivery=st.none() | st.builds(Delivery, amounts, st.none() | amounts, percents),
)


@settings(max_examples=400)
@given(baskets)
def test_quotes_always_add_up_and_never_go_negative(basket):
    result = quote(basket)
    lines = [*result.lines, *filter(None, [result.shipping_line])]
    off = (
        result.plan_discount
        + result.member_discount
        + result.voucher_cover
        + result.coupon_discount
    )
    added_tax = 0 if basket.tax_included else result.tax
    assert result.total == result.subtotal - off + result.shipping + added_tax
    assert result.total == sum(line.total for line in lines)
    assert result.vouchers <= basket.vouchers
    for line in lines:
        shares = (
            line.plan_discount,
            line.member_discount,
            line.voucher_cover,
            line.coupon_discount,
        )
        assert min(*shares, line.discounted, line.tax) >= 0
        assert line.tax <= line.total
