"""Memberships and meal plans, and what they cost."""
