"""Matching the shop's own evidence of transfers, from messages and statements, to orders."""
