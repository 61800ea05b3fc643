"""The screens for what the storefront shows."""
