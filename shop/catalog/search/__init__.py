"""Finding products by their words, from tables that both databases read alike."""
