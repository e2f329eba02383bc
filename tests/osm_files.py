"""Small OpenStreetMap files, written in few words."""

from sources import file


def tagged(tags):
    return "".join('<tag k="{}" v="{}"/>'.format(*pair.split("=")) for pair in tags.split())


def way(number, stops, tags, attributes=""):
    nodes = "".join(f'<nd ref="{node}"/>' for node in stops)
    return f'<way id="{number}" {attributes}>{nodes}{tagged(tags)}</way>'


def node(number, lon, lat=0, tags="", attributes=""):
    return f'<node id="{number}" lon="{lon}" lat="{lat}" {attributes}>{tagged(tags)}</node>'


def document(*elements):
    return file(f'<osm version="0.6">{"".join(elements)}</osm>')


def osm(*ways, nodes=(1, 2, 3, 4), node_tags=None, ways_first=False):
    """Node n lies n hundredths of a degree along the equator."""
    points = [node(number, abs(number) / 100, tags=(node_tags or {}).get(number, "")) for number in nodes]
    lines = [way(number, stops, tags) for number, (stops, tags) in enumerate(ways, 1)]
    return document(*(lines + points if ways_first else points + lines))
