"""Any estimation: its job, its run, its record, its warnings and its page. It knows no one model."""
