"""The operator's side of a live fleet: `stcq fleet` and `Operator`."""
