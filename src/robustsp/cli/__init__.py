"""The command line: parse arguments, call the library, print."""

from robustsp.cli.app import main

__all__ = ["main"]
