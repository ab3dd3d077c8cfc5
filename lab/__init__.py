"""The live network: Mininet, Open vSwitch, links and their supervisor."""
