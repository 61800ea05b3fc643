"""The manual billing API."""
