"""The specification of a connection: what is asked, how to search, and what service to give."""
