"""Tillside: a self-hosted storefront and back office."""

from shop.released.finder import serve_released_names

serve_released_names()
