"""`stcq doctor` without ROS. `diagnosis` judges an `Observation`, and `calibration` measures a platform from it.

An observation comes from a bag (`recording`) or from a live fleet (`ros/doctor/listener.py`).
"""
