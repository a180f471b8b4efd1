"""One satellite's mean elements, as the two lines of a TLE."""

import math
import re
from collections.abc import Mapping
from datetime import UTC, datetime, timedelta
from typing import NamedTuple

from sgp4.api import WGS72, Satrec
from sgp4.exporter import export_tle
from sgp4.io import compute_checksum
from sgp4.model import Satrec as StrictSatrec

Lines = tuple[str, str]

LINE_LENGTH = 69  # with the checksum
SGP4_EPOCH = datetime(1949, 12, 31, tzinfo=UTC)
TLE_YEARS = range(1957, 2057)
CATALOGUE_SIZE = 340_000  # as many numbers as a TLE can write
ANGLES = ("ARG_OF_PERICENTER", "INCLINATION", "MEAN_ANOMALY", "RA_OF_ASC_NODE")


class Satellite(NamedTuple):
    name: str
    number: str  # in the catalogue
    lines: Lines


def epoch_of(lines: Lines) -> datetime:
    orbit = Satrec.twoline2rv(*lines)
    return datetime(1970, 1, 1, tzinfo=UTC) + timedelta(days=orbit.jdsatepoch - 2_440_587.5 + orbit.jdsatepochF)


def check_lines(lines: Lines) -> None:
    """Raises ValueError. The library's fast reader would take nonsense without a word."""
    for number, line in enumerate(lines, 1):
        if len(line) not in (LINE_LENGTH - 1, LINE_LENGTH) or not line.isascii() or not line.startswith(f"{number} "):
            raise ValueError(
                f"line {number} of its TLE must begin with {number} and have {LINE_LENGTH} characters, and has "
                f"{len(line)}. Copy it again, with all its spaces"
            )
        if line[LINE_LENGTH - 1 :] not in ("", str(compute_checksum(line))):
            raise ValueError(
                f"line {number} of its TLE has the checksum {line[-1]}, but adds up to {compute_checksum(line)}. "
                "It was changed or damaged: download it again"
            )
    if lines[0][2:7] != lines[1][2:7]:
        raise ValueError("the two lines of its TLE are of different satellites. Copy both again")
    try:
        StrictSatrec.twoline2rv(*lines)
    except (ValueError, ArithmeticError, TypeError):
        raise ValueError("its TLE has a field that is out of place or impossible. Download it again") from None


def lines_of(number: int, epoch: datetime, elements: Mapping[str, float]) -> Lines:
    """From elements with an OMM's names and units. Raises ValueError."""
    if epoch.year not in TLE_YEARS:
        raise ValueError(f"elements must date from {TLE_YEARS[0]} to {TLE_YEARS[-1]}, not {epoch.year}")
    limits = {"ECCENTRICITY": (0, 0.999), "INCLINATION": (0, 180), "MEAN_MOTION": (0.01, 20), "BSTAR": (-10, 10)}
    for key, (least, most) in limits.items():
        if not least <= elements[key] <= most:
            raise ValueError(f"{key} is {elements[key]:g}, and must be from {least} to {most}")
    perigee, inclination, anomaly, node = (math.radians(elements[key] % 360) for key in ANGLES)
    days, motion = (epoch - SGP4_EPOCH) / timedelta(days=1), elements["MEAN_MOTION"] * math.tau / 1440
    drag = elements["BSTAR"] if abs(elements["BSTAR"]) >= 1e-10 else 0.0  # a TLE has one digit for the exponent
    orbit = Satrec()
    shape = elements["ECCENTRICITY"], perigee, inclination, anomaly, motion, node
    orbit.sgp4init(WGS72, "i", number % CATALOGUE_SIZE, days, drag, 0.0, 0.0, *shape)  # SGP4 ignores the two rates
    first, second = export_tle(orbit)
    return first, second


def tidy_line(line: str) -> str:
    """Without what a web page or an editor adds."""
    return re.sub(r"[\u200b\ufeff]", "", line).replace("\xa0", " ").replace("\u2212", "-").strip()
