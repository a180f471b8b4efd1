"""A result for other tools: spreadsheets, maps and ground stations."""

from collections.abc import Callable

from covey.analysis.export.autopilot_mission import to_qgc_plan, to_waypoints
from covey.analysis.export.geojson import to_geojson
from covey.analysis.export.gpx import to_gpx
from covey.analysis.export.kml import to_kml
from covey.analysis.export.selection import Selection
from covey.analysis.export.table import to_csv

__all__ = ["FORMATS", "Selection"]

FORMATS: dict[str, Callable[[Selection], str]] = {
    ".csv": to_csv,
    ".geojson": to_geojson,
    ".kml": to_kml,
    ".gpx": to_gpx,
    ".plan": to_qgc_plan,
    ".waypoints": to_waypoints,
}
