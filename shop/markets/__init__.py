"""What each country asks of invoices and of selling to consumers. One module to a market."""
