"""Customers and staff. An account belongs to one shop."""
