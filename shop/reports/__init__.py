"""Figures and files about a shop. Nothing here writes."""
