"""`robustsp help`, and the layout of each command's help: a short usage and the examples first."""

import argparse
from collections.abc import Iterable

from robustsp.cli.app import COMMANDS, build_parser

_INPUT_NOTE = "The flags that say how to read FILE, such as its columns and intervals: robustsp help input"
_WIDTH, _HELP_COLUMN = 110, 28


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.description = "Describe a command, or the flags that say how to read a network."
    parser.epilog = "example: robustsp help input"
    parser.add_argument(
        "topic", nargs="?", choices=["input", *COMMANDS], metavar="TOPIC", help="input, or a command"
    )


def run(arguments: argparse.Namespace) -> None:
    if arguments.topic == "input":
        from robustsp.cli.network import add_network_arguments

        parser = argparse.ArgumentParser()
        add_network_arguments(parser)
        print(input_help(parser), end="")
    else:
        command = [arguments.topic] if arguments.topic else []
        build_parser(command).parse_args([*command, "--help"])


def command_help(parser: argparse.ArgumentParser) -> str:
    """The parser's epilog ends in "example:", and then one command on each line."""
    notes, _, examples = (parser.epilog or "").partition("example:")
    choices = [group for group in parser._mutually_exclusive_groups if group.required]
    needed = [
        action
        for action in parser._actions
        if action.required
        or not action.option_strings
        or any(action in group._group_actions for group in choices)
    ]
    usage = argparse.HelpFormatter(parser.prog, width=_WIDTH)
    usage.add_usage(None, needed, choices)
    commands = [f"  {line.strip()}" for line in examples.strip().splitlines()]
    shared = _input_groups(parser)
    paragraphs = [
        f"{usage.format_help().rstrip()} [options]",
        "\n".join(["examples:" if len(commands) > 1 else "example:", *commands]),
        _flags(parser.description, (group for group in parser._action_groups if group not in shared)),
        notes.strip(),
        _INPUT_NOTE if shared else "",
    ]
    return "\n\n".join(filter(None, paragraphs)) + "\n"


def input_help(parser: argparse.ArgumentParser) -> str:
    return _flags("Every command that reads a network takes these flags.", _input_groups(parser)) + "\n"


def _input_groups(parser: argparse.ArgumentParser) -> list[argparse._ArgumentGroup]:
    from robustsp.io.options import Options

    titles = {declared.group.title for declared in Options.declared.values()}
    return [group for group in parser._action_groups if group.title in titles]


def _flags(introduction: str | None, groups: Iterable[argparse._ArgumentGroup]) -> str:
    formatter = argparse.HelpFormatter("", max_help_position=_HELP_COLUMN)
    formatter.add_text(introduction)
    for group in groups:
        formatter.start_section(group.title)
        formatter.add_text(group.description)
        formatter.add_arguments(action for action in group._group_actions if action.dest != "help")
        formatter.end_section()
    return formatter.format_help().rstrip()
