"""The next order of a supply or a membership."""
