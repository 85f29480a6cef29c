"""What every estimation shares: the job, its parameters, and running it."""
