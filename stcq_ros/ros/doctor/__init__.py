"""`stcq doctor`: `listener` observes a live fleet, and `diagnosis` judges what it heard."""
