"""The only code that works out a price. Plain values in, plain values out."""
