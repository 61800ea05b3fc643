"""The use cases, in one room for each step of an order's life."""
