"""What is for sale: products, their variants and stock, member prices, and kitchens' menus."""
