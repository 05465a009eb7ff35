"""`stcq doctor`: `visit` listens to a live fleet, and `diagnosis` judges what it heard."""
