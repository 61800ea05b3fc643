"""Use cases that cross business areas: price, place, settle, cancel, refund and renew."""
