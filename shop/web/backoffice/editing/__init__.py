"""What every "manage this" screen shares: fields, a list, a form, and saving without surprises."""
