"""Keeps the Python names of earlier releases working. The project itself never uses them."""
