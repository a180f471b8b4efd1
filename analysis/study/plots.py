"""Box plots of a study's measures, one figure for each factor."""

import re
import warnings
from collections.abc import Sequence
from pathlib import Path
from textwrap import fill
from typing import Any

from matplotlib import rc_context
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.patches import Patch

from covey.analysis.study.measures import MEASURES, Row
from covey.analysis.study.table import Table, values_of

COLOURS = ("#0072b2", "#e69f00", "#009e73", "#cc79a7", "#56b4e9", "#d55e00", "#f0e442", "#999999")  # Okabe and Ito's
STYLE: Any = {"text.parse_math": False, "font.size": 9, "axes.spines.top": False, "axes.spines.right": False}


def draw_all(table: Table, measures: Sequence[str], title: str, folder: Path) -> list[Path]:
    measures = [measure for measure in measures if values_of(table.rows, measure)]
    factors = [factor for factor in table.varied if factor != "method"] or ["method"]
    paths: list[Path] = []
    with rc_context(STYLE), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph")  # a label in a script that the font lacks
        for factor in factors if measures else ():
            path = folder / f"{re.sub(r'[^A-Za-z0-9_]+', '-', factor)}.png"
            paths.append(path.with_stem(f"{path.stem}-{len(paths)}") if path in paths else path)
            _figure(table, factor, measures, title).savefig(paths[-1], dpi=100)
    return paths


def _figure(table: Table, factor: str, measures: Sequence[str], title: str) -> Figure:
    """A second factor gives the colours, and a third the columns. With more, only the methods are kept apart."""
    others = [name for name in table.varied if name != factor]
    apart = others if len(others) <= 2 else [name for name in others if name == "method"]
    colour, column = [*apart, None, None][:2]
    columns = list(table.groups([column] if column else []).items())
    rows, across = (len(measures), len(columns)) if column else (-(-len(measures) // 2), min(len(measures), 2))
    figure = Figure(figsize=(min(2 + 4 * across, 30), 0.8 + 2.4 * rows), layout="constrained")
    panels = figure.subplots(rows, across, squeeze=False, sharey="row" if column else "none").flat
    for measure in measures:
        for labels, chosen in columns:
            axes = next(panels)
            _boxes(axes, Table(table.levels, chosen), factor, colour, measure)
            axes.set_title(f"{column} = {labels[0]}" if column else "", fontsize=9)
    for unused in list(panels):
        unused.remove()
    pooled = ", ".join(name for name in others if name not in apart)
    figure.suptitle(fill(f"{title} (over all levels of {pooled})" if pooled else title, 50 + 30 * across))
    if colour:
        keys = [Patch(color=_colour(index), label=label) for index, label in enumerate(table.levels[colour])]
        figure.legend(handles=keys, title=colour, loc="outside right center", frameon=False)
    return figure


def _colour(index: int) -> str:
    return COLOURS[index % len(COLOURS)]


def _boxes(axes: Axes, table: Table, factor: str, colour: str | None, measure: str) -> None:
    labels = table.levels[factor]
    series = [(label,) for label in table.levels[colour]] if colour else [()]
    groups: dict[tuple[str, ...], list[Row]] = table.groups([factor, colour] if colour else [factor])
    width = 0.8 / len(series)
    for index, shade in enumerate(series):
        axes.boxplot(
            [values_of(groups[label, *shade], measure) for label in labels],
            positions=[place - 0.4 + (index + 0.5) * width for place in range(len(labels))],
            widths=0.85 * width,
            patch_artist=True,
            manage_ticks=False,
            boxprops={"facecolor": _colour(index), "edgecolor": _colour(index), "alpha": 0.6},
            whiskerprops={"color": _colour(index)},
            capprops={"color": _colour(index)},
            medianprops={"color": "black"},
            flierprops={"marker": ".", "markersize": 3, "markeredgecolor": _colour(index)},
        )
    crowded = len(labels) * max(map(len, labels)) > 45  # levels are evenly spaced, so the longest label decides
    axes.set_xticks(range(len(labels)), [label[:30] for label in labels], rotation=45 if crowded else 0)
    axes.set(xlabel=factor, ylabel=MEASURES[measure], xlim=(-0.6, len(labels) - 0.4))
    axes.grid(axis="y", alpha=0.25)
