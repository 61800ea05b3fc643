"""Who did what. An order's timeline is read from the same log."""
