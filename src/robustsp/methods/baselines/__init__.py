"""The methods that Benders decomposition is measured against."""
