from robustsp._core import Workspace
from robustsp.arrays import Floats

def remoteness(workspace: Workspace, scale: float) -> Floats: ...
