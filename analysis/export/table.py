"""A result's visits as CSV."""

import csv
import io

from covey.analysis.export.selection import CLOCK_COLUMNS, VISIT_COLUMNS, Selection
from covey.scenarios.spreadsheet import as_text


def to_csv(selection: Selection) -> str:
    scenario, out = selection.scenario, io.StringIO()
    axes = ("longitude", "latitude") if selection.is_on_earth else ("x", "y")
    where = ("place",) if scenario.places else sorted(axes)
    writer = csv.DictWriter(out, [*VISIT_COLUMNS, *where, *(CLOCK_COLUMNS if scenario.start else ())])
    writer.writeheader()
    for record in selection.records:
        for values, spot in selection.visits(record):
            row = values | (selection.place_name(spot) or dict(zip(axes, selection.coordinates(spot), strict=True)))
            writer.writerow({key: as_text(cell) if isinstance(cell, str) else cell for key, cell in row.items()})
    text = out.getvalue()
    return text if text.isascii() else f"\ufeff{text}"  # without the mark, Excel takes UTF-8 for a code page
