"""Welch's t-tests between the levels of each factor, with Bonferroni's correction."""

import statistics
from collections.abc import Iterator, Sequence
from itertools import combinations, pairwise, product

from covey.analysis.study.measures import Row
from covey.analysis.study.table import Table, values_of

ALPHA = 0.05
COLUMNS = (
    *("measure", "factor", "where", "level_a", "level_b", "n_a", "n_b", "mean_a", "mean_b"),
    *("t", "p", "tests", "p_bonferroni", "significant"),
)

Comparison = tuple[Row, list[float], list[float]]


def welch_tests(table: Table, measures: Sequence[str], all_pairs: bool) -> list[Row]:
    """The tests of one measure against one factor are a family, and are corrected together."""
    from scipy.stats import ttest_ind_from_stats

    lines = []
    for measure, factor in product(measures, table.varied):
        family = [found for found in _comparisons(table, measure, factor, all_pairs) if _is_testable(*found[1:])]
        for line, one, other in family:
            a, b = ((statistics.fmean(values), statistics.stdev(values), len(values)) for values in (one, other))
            t, p = map(float, ttest_ind_from_stats(*a, *b, equal_var=False))
            corrected = min(p * len(family), 1.0)
            line |= {"n_a": a[2], "n_b": b[2], "mean_a": a[0], "mean_b": b[0], "t": t, "p": p, "tests": len(family)}
            lines.append(line | {"p_bonferroni": corrected, "significant": "yes" if corrected < ALPHA else "no"})
    return lines


def _is_testable(one: Sequence[float], other: Sequence[float]) -> bool:
    return min(len(one), len(other)) > 1 and max(len(set(one)), len(set(other))) > 1


def _comparisons(table: Table, measure: str, factor: str, all_pairs: bool) -> Iterator[Comparison]:
    """Pairs of the factor's levels, with the other factors held at each of their combinations."""
    others, labels = [name for name in table.varied if name != factor], table.levels[factor]
    groups = table.groups([*others, factor])
    for held in product(*(table.levels[name] for name in others)):
        where = ", ".join(f"{name} = {label}" for name, label in zip(others, held, strict=True))
        for a, b in combinations(labels, 2) if all_pairs else pairwise(labels):
            line: Row = {"measure": measure, "factor": factor, "where": where, "level_a": a, "level_b": b}
            yield line, values_of(groups[*held, a], measure), values_of(groups[*held, b], measure)
