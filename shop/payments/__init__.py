"""Ways to pay, customers' claims to have paid, money received, and money given back."""
