"""Plots, GeoJSON and the map for a browser."""

from typing import TYPE_CHECKING

from robustsp._support.imports import export_on_demand

if TYPE_CHECKING:
    from robustsp.maps.charts import plot_backtest, plot_bounds
    from robustsp.maps.interactive import to_folium, to_geojson
    from robustsp.maps.plot import plot_route
    from robustsp.trips.snapping import Snap, snap

export_on_demand(
    __name__,
    {
        "robustsp.maps.charts": ["plot_backtest", "plot_bounds"],
        "robustsp.maps.interactive": ["to_folium", "to_geojson"],
        "robustsp.maps.plot": ["plot_route"],
        "robustsp.trips.snapping": ["Snap", "snap"],
    },
)

__all__ = ["Snap", "plot_backtest", "plot_bounds", "plot_route", "snap", "to_folium", "to_geojson"]
