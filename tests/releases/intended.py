"""What differs on purpose once a release's data is upgraded.

Each key is a pattern for the places that the failing guard prints. Each value says where the data
went or why the release was wrong, and names the test that holds the right result. Keep a pattern
as narrow as the change.
"""

# Such as "credits.note.*", or "shops.tax_rates.*.tax_class" inside JSON.
ROWS = {
    "products.search_text.*": "Now the words in the search index: test_catalogue.py",
    "credits.note.*": "Balances are cleared: test_messages.py",
    "order_lines.stock_units.*": "Stock that has left is in stock_gone: test_goods.py",
}

# Such as "vita admin /admin/export/orders.csv.rows.*.Shipped".
VIEWS = {}
