"""The ways in which an order is paid: by transfer, online or in cash."""
