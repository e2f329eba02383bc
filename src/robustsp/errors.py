"""What can go wrong."""


class RobustSPError(Exception):
    """The base of every error that robustsp raises on purpose."""


class InputError(RobustSPError, ValueError):
    """A file, a graph or an argument cannot be used. The message names the place and the cause."""


class NoPathError(RobustSPError):
    """The target cannot be reached from the source."""


class SolverError(RobustSPError):
    """HiGHS failed, or gave an answer that cannot be right."""


class ArcError(InputError):
    """A fault in one arc, in parts, so that a reader can name the line that it came from."""

    def __init__(self, arc: int, cause: str) -> None:
        super().__init__(arc, cause)
        self.arc, self.cause = arc, cause

    def __str__(self) -> str:
        return f"arc {self.arc}: {self.cause}"


class RobustSPWarning(UserWarning):
    """The base of every warning that robustsp gives."""


class InputWarning(RobustSPWarning):
    """Part of the input was skipped, or was read in a way that may not have been meant."""


class ModelWarning(RobustSPWarning):
    """The intervals come from a model of the roads, not from the input's own times."""
