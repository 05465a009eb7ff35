"""`stcq doctor`: `listener` listens to a live fleet, and `diagnosis` judges what it heard."""
