"""capclear."""
