"""Turning a quote into an order."""
