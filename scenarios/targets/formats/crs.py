"""The coordinate reference system that a GeoJSON file names."""

import re
from collections.abc import Callable
from typing import Any

from covey.planning.errors import InputError
from covey.scenarios.reading.document import Document, plain

ToWgs84 = Callable[[float, float], tuple[float, float]]  # from x and y to longitude and latitude

STANDARD = re.compile(r"CRS:?84|\b4326\b", re.IGNORECASE)  # GeoJSON's own


def conversion_for(document: Document, remarks: list[str]) -> ToWgs84:
    name = _name_of(document.data.get("crs"))
    if not name or STANDARD.search(name):
        return _unchanged
    try:
        from pyproj import CRS, Transformer
        from pyproj.exceptions import ProjError
    except ImportError:
        cure = "To have it checked and converted: pip install 'covey[crs]'"
        remarks.append(f"{document.name}: its coordinates, in {plain(name)}, are read as WGS 84 degrees. {cure}")
        return _unchanged
    try:
        crs = CRS.from_user_input(name)
        if crs.is_geographic:
            return Transformer.from_crs(crs, "OGC:CRS84", always_xy=True).transform
        fault = f"its coordinates ({plain(crs.name)}) are not longitude and latitude"
    except (ProjError, ValueError):
        fault = f"{plain(name)} is not a known reference system on Earth"
    raise InputError(f"{document.at(('crs',))}: {fault}. Export it again in WGS 84 (EPSG:4326).")


def _unchanged(x: float, y: float) -> tuple[float, float]:
    return x, y


def _name_of(crs: Any) -> str:
    """Only an authority's code or a plain name is passed on: other definitions can make PROJ open files."""
    given = crs.get("properties", crs) if isinstance(crs, dict) else crs
    if isinstance(given, dict):
        given = given.get("name") or given.get("code") or given.get("href") or "unnamed"
    return re.sub(r"[^\w:/. -]", "", str(given or "")[:200], flags=re.ASCII).strip()
