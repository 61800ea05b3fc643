"""Saying what a merchant's edit does to subscribers, before it is saved."""
