"""Matplotlib figures in one style. Each function takes results and returns a Figure."""
