"""A state machine in which customers, staff, evidence, the merchant and the clock act at will."""
