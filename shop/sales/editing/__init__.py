"""Changing an order before it is sent."""
