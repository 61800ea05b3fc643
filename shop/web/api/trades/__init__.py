"""The trades API."""
