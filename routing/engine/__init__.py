"""Macro-routing's floods, compiled."""
