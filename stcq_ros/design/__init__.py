"""Graph constants, certificates and the tuner."""
