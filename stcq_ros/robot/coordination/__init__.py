"""How robots pass on orders, and agree on who takes part in the next epoch."""
