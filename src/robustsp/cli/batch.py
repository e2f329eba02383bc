"""`robustsp batch`."""

from robustsp.cli.options import Commands


def register(commands: Commands) -> None:
    """The command is not offered yet."""
