"""Tillside: a self-hosted storefront and back office."""
