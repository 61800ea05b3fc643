"""What needs a person, and how staff come to hear of it."""
