"""The methods that Benders decomposition is measured against."""

from robustsp.baselines.mip import solve_mip

METHODS = {"mip": solve_mip}
