"""Who is known to have settled on what. A full set is agreement, and needs no leader to declare it."""

from covey.protocol.messages import Stage

REMEMBERED = 64
Ballot = tuple[Stage, int]  # a stage of the epoch, and the digest of its rows or plan


class Tally:
    def __init__(self, members: int, me: int) -> None:
        self.ballot: Ballot = (Stage.AUCTION, 0)  # what we hold now
        self.owed = 0  # the neighbours that may not know of all our voters
        self._members, self._me = members, 1 << me
        self._voters: dict[Ballot, int] = {}

    @property
    def voters(self) -> int:
        return self._voters.get(self.ballot, 0)

    @property
    def has_voted(self) -> bool:
        return bool(self.voters & self._me)

    @property
    def is_full(self) -> bool:
        return self.voters == self._members

    def vote(self) -> None:
        if not self.has_voted:
            self._add(self.ballot, self._me)
            self.owed = -1

    def merge(self, ballot: Ballot, voters: int, unreached: int) -> bool:
        """Say whether our own ballot gained voters. Nobody can vote in our name."""
        known = self._voters.get(ballot, 0)
        grew = voters & self._members & ~self._me & ~known
        if grew:
            self._add(ballot, grew)
        if ballot != self.ballot or not known & self._me:
            return False
        if known & ~voters == 0:  # this message said all that we could
            self.owed = unreached if grew else self.owed & unreached
        elif grew:
            self.owed |= unreached
        return bool(grew)

    def _add(self, ballot: Ballot, voters: int) -> None:
        self._voters[ballot] = self._voters.pop(ballot, 0) | voters
        if len(self._voters) > REMEMBERED:
            del self._voters[next(old for old in self._voters if old != self.ballot)]
