"""What a selection costs now, and what stands in the way of ordering it."""
