"""A running network as its operator sees it: one interface for a simulation and for a lab."""
