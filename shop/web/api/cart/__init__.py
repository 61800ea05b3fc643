"""The cart and coupon API."""
