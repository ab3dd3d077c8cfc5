"""Running trials on workers, and storing them."""
