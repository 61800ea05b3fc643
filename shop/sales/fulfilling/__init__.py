"""Getting an order to its customer."""
