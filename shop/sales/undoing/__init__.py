"""Cancelling, refunding and correcting what was sold."""
