"""Orders that a merchant's own server writes, at prices that it states."""
