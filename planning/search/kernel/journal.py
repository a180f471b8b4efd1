"""Three versions of the routes: as edited, as last kept, and the best. Only what differs is copied between them."""

from covey.planning.search.kernel import cython

if not cython.compiled:
    from covey.planning.search.kernel.cython import Int
    from covey.planning.search.kernel.instance import Instance
    from covey.planning.search.kernel.nodes import Stop, StopList, Tour, copy_stop, copy_tour


@cython.final
@cython.cclass
class Journal:
    instance: Instance
    stops: StopList  # touched since `keep` or `undo`
    origins: StopList  # of the tours that were
    unsaved_stops: StopList  # kept since `save` or `revert`
    unsaved_origins: StopList
    saves: Int

    def __init__(self, instance: Instance) -> None:
        self.instance, self.saves = instance, 0
        self.stops, self.origins, self.unsaved_stops, self.unsaved_origins = (
            StopList(),
            StopList(),
            StopList(),
            StopList(),
        )

    @cython.cfunc
    @cython.inline
    def touch(self, stop: Stop) -> None:
        if not stop.touched:
            stop.touched = True
            self.stops.add(stop)

    @cython.cfunc
    @cython.inline
    def touch_tour(self, tour: Tour) -> None:
        if not tour.touched:
            tour.touched = True
            self.origins.add(tour.origin)

    @cython.cfunc
    @cython.inline
    def tour(self, index: Int) -> Tour:
        origin = self.origins.items[index]
        return origin.tour

    @cython.cfunc
    @cython.inline
    def unsaved_tour(self, index: Int) -> Tour:
        origin = self.unsaved_origins.items[index]
        return origin.tour

    @cython.cfunc
    def keep(self) -> None:
        for index in range(self.stops.size):
            stop = self.stops.items[index]
            copy_stop(stop.kept, stop)
            stop.touched = False
            if not stop.unsaved:
                stop.unsaved = True
                self.unsaved_stops.add(stop)
        for index in range(self.origins.size):
            tour = self.tour(index)
            copy_tour(tour.kept, tour)
            tour.touched = False
            if not tour.unsaved:
                tour.unsaved = True
                self.unsaved_origins.add(tour.origin)
        self._close()

    @cython.cfunc
    def undo(self) -> None:
        for index in range(self.stops.size):
            stop = self.stops.items[index]
            copy_stop(stop, stop.kept)
            stop.touched = False
        for index in range(self.origins.size):
            tour = self.tour(index)
            copy_tour(tour, tour.kept)
            tour.touched = tour.slack_known = False
        self._close()

    @cython.cfunc
    @cython.inline
    def _close(self) -> None:
        self.instance.work += 10 * (self.stops.size + self.origins.size)
        self.stops.size = self.origins.size = 0

    @cython.cfunc
    def save(self) -> None:
        """Make the kept routes the best. There must be no edits."""
        for index in range(self.unsaved_stops.size):
            stop = self.unsaved_stops.items[index]
            copy_stop(stop.best, stop)
            stop.unsaved = False
        for index in range(self.unsaved_origins.size):
            tour = self.unsaved_tour(index)
            copy_tour(tour.best, tour)
            tour.unsaved = False
        self.instance.work += 10 * self.unsaved_stops.size
        self.unsaved_stops.size = self.unsaved_origins.size = 0
        self.saves += 1

    @cython.cfunc
    def revert(self) -> None:
        """Go back to the best routes. There must be no edits."""
        for index in range(self.unsaved_stops.size):
            stop = self.unsaved_stops.items[index]
            copy_stop(stop, stop.best)
            copy_stop(stop.kept, stop)
            stop.unsaved = False
        for index in range(self.unsaved_origins.size):
            tour = self.unsaved_tour(index)
            copy_tour(tour, tour.best)
            copy_tour(tour.kept, tour)
            tour.unsaved = tour.slack_known = False
        self.unsaved_stops.size = self.unsaved_origins.size = 0
