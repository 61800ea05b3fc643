"""Booking money, and giving or taking back what it bought."""
