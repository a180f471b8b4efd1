"""What the search charges for free travel and for ending late. Neither is part of a plan's value."""

from covey.planning.search.kernel import cython

if not cython.compiled:
    from covey.planning.search.kernel.instance import Instance
    from covey.planning.search.kernel.journal import Journal


@cython.final
@cython.cclass
class Prices:
    """The price of ending late grows with the square, so work spreads evenly."""

    instance: Instance
    haste: float
    late_from: float

    def __init__(self, instance: Instance) -> None:
        self.instance, self.haste, self.late_from = instance, 0.0, 0.0

    @cython.cfunc
    def set(self, free_distance: float, haste: float, late_from: float) -> None:
        self.haste, self.late_from = haste, late_from
        for tour in self.instance.tours:
            tour.distance_price = tour.travel_cost if tour.travel_cost > 0 else free_distance
        self.instance.work += 2 * len(self.instance.tours)

    @cython.cfunc
    @cython.inline
    def of_ending(self, end: float) -> float:
        late = max(end - self.late_from, 0.0)
        return self.haste * late * late

    @cython.cfunc
    def saving(self, journal: Journal) -> float:
        """What the edits since `keep` save at these prices."""
        saving = 0.0
        for index in range(journal.origins.size):
            tour = journal.tour(index)
            saving += (tour.distance_price - tour.travel_cost) * (tour.kept.distance - tour.distance)
            saving += self.of_ending(tour.kept.end) - self.of_ending(tour.end)
        return saving
