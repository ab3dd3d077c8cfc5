"""What is measured when one method tries one request."""
