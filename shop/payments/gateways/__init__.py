"""Services that take a payment online, behind one interface."""
