"""The market, money, the draw, the outcome and the equilibrium checker."""
