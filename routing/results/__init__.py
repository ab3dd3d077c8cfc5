"""What comes of a search, and how it is shown to a user."""
