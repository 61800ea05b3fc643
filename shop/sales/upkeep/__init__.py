"""What time makes due, and what the shop holds about a person."""
