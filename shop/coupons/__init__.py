"""Coupon codes: who may use one, and how often it has been used."""
