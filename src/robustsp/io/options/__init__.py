"""The options of a reading. A field of a group is a keyword of `read_graph`, and a flag."""

from dataclasses import dataclass

from robustsp.io.options.directions import Directions
from robustsp.io.options.intervals import Intervals
from robustsp.io.options.layers import Layers
from robustsp.io.options.layout import Layout, Text
from robustsp.io.options.network import Network
from robustsp.io.options.observations import Observations, Readings


@dataclass(kw_only=True, repr=False)
class Options(Network, Layers, Directions, Intervals, Observations, Readings, Text, Layout):
    """All the groups, in the order of the help."""
