"""Memberships, meal plans and supplies that a customer has: one table for all three."""
