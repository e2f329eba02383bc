"""The ways to solve a query, on the dense indices of the kernels."""
