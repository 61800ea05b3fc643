"""The shop's own settings, a topic to a page."""
