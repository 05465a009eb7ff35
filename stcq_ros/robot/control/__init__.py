"""The protocol during one epoch, and the commands that make the base follow it."""
