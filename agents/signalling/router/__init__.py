"""What runs at any router: the waves that set LSPs up, and the state that they leave."""
