"""Services that take a payment online, behind one interface. Each folder here is one of them."""
