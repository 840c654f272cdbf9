"""Questions about a market beyond one result."""
