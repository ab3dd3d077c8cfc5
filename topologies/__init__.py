"""The network model, its hierarchy, generators and file formats."""
