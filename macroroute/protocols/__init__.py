"""The built-in protocols. They use only the public names, so a copy of one is a start for yours."""
