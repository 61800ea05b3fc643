"""Meal vouchers: issued by a plan, spent on main courses."""
