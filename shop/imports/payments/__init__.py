"""Readers of statements and payment messages. They take bytes and give lines."""
