"""`calibrate` and `moments`: a country's data and a country model, as a job."""
