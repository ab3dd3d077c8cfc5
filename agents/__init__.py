"""Waves, the places they run in, the three phases and the simulated transport."""
