"""What runs at a connection's source, its head end."""
