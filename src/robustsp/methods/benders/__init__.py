"""Benders decomposition: one loop, and a choice of masters."""
