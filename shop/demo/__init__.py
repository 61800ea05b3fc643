"""The four demo shops. Their people, accounts and products are invented."""
