"""The flags that give `solve` a rule of a backtest, beside those that read the network."""

import argparse
import logging
import shlex
import warnings
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from robustsp._support.arrays import Floats
from robustsp._support.messages import flag, warn
from robustsp.backtesting.report import TestedRule
from robustsp.backtesting.rules import with_percentiles
from robustsp.cli.network import reading_options
from robustsp.errors import InputError
from robustsp.graph import IntervalGraph
from robustsp.io.read import graph_from


@dataclass
class RuleFlags:
    arguments: argparse.Namespace
    graph: IntervalGraph
    scenarios: Floats

    def of(self, rule: TestedRule) -> str | None:
        """None, with a warning, if no flags give the very intervals that were tested."""
        if rule.percentiles is None:
            return self.of_share(rule.name.removeprefix("worst "))
        if fault := self._fault(rule.percentiles):
            warn(f"{rule.name} beats the mean route, but --observations cannot give its intervals: {fault}")
            return None
        return _sentence(self._as_observations, "--percentiles", *rule.name.split()[1:])

    def of_share(self, share: str) -> str:
        names = ("scenarios", "scenario_columns", "scenario_key", "slot")
        given = {name: getattr(self.arguments, name) or [] for name in names}
        lists = {name: [value] if isinstance(value, str) else value for name, value in given.items()}
        return _sentence(lists, "--worst", share)

    @cached_property
    def _as_observations(self) -> dict[str, list[str]]:
        """What the network's flags lack to read the scenarios as observations."""
        wanted = {"observations": self.arguments.scenarios, "observed": self.arguments.scenario_columns or []}
        return {name: [] if getattr(self.arguments, name) == new else new for name, new in wanted.items()}

    def _fault(self, pair: tuple[float, float]) -> str | None:
        """Read the network as the flags would. Means over slots, for one, give other percentiles."""
        joined = {
            name: (getattr(self.arguments, name) or []) + new or None
            for name, new in self._as_observations.items()
        }
        # All that this reading has to say was said by the first.
        logger = logging.getLogger("robustsp")
        was_disabled, logger.disabled = logger.disabled, True
        try:
            with warnings.catch_warnings(action="ignore"):
                options = replace(reading_options(self.arguments), **joined, percentiles=pair)  # type: ignore[arg-type]
                read = graph_from(self.arguments.network, options)
        except InputError as error:
            return str(error)
        finally:
            logger.disabled = was_disabled
        tested = with_percentiles(self.graph, np.asarray(self.scenarios), pair)
        if read.arc_count == tested.arc_count and np.allclose(
            [read.lower, read.upper], [tested.lower, tested.upper], rtol=1e-9, atol=0
        ):
            return None
        return "the percentiles of its readings are not those of the scenarios"


def _sentence(flags: dict[str, list[str]], *last: str) -> str:
    words = [word for name, values in flags.items() for value in values for word in (flag(name), value)]
    return f"solve with the network's flags and {shlex.join([*words, *last])}"
