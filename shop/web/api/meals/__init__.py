"""The meal plans and vouchers API."""
