"""The parts of the product screen that are not plain fields: options, variants and pictures."""
