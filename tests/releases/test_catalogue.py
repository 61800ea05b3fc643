from shop.catalog.browsing import Sort, browse


def test_products_from_before_the_index_are_found_and_sorted(released):
    released.sql("UPDATE products SET title = 'Crème' WHERE slug = 'shaker-bottle'")
    with released.upgrade().shop("vita"):
        assert [p.title for p in browse(category=None, search="creme", page=1).rows] == ["Crème"]
        by_price = browse(category=None, search="", page=1, sort=Sort.CHEAPEST).rows
        prices = [product.cheapest.price for product in by_price]
        assert prices == sorted(prices) and len(set(prices)) > 1
