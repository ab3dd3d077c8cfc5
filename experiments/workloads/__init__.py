"""Traffic models: which requests arrive, and what they hold in the network."""
