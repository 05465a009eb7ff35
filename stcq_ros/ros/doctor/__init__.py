"""The live side of `stcq doctor`: `listener` observes a fleet, and `analysis/doctor/` judges what it heard."""
