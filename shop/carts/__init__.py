"""Carts store choices, never prices."""
