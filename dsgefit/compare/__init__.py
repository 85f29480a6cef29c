"""`compare`: fits side by side."""
