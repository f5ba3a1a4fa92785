"""Finding stays, weighing them, and listing visits to them."""
