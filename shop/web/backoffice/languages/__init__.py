"""The languages that a shop offers, and its own words in each."""
