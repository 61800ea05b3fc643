"""The checkout summary API."""
