"""Orders: a quote, frozen, with its status."""
