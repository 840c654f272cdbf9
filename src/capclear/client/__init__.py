"""A buyer's agent over HTTP."""
