"""Hierarchical QoS routing by mobile agents."""
