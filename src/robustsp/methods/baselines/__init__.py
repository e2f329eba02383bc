"""The methods that Benders decomposition is measured against."""

from robustsp.methods.baselines.mip import solve_mip
from robustsp.methods.baselines.path_search import solve_by_branching, solve_by_ranking

METHODS = {"mip": solve_mip, "ranking": solve_by_ranking, "branch-and-bound": solve_by_branching}
