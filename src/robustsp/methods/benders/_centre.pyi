from robustsp._core import Workspace
from robustsp._support.arrays import Floats

def remoteness(workspace: Workspace, scale: float) -> Floats: ...
