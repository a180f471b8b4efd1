"""Which links work both ways, and who is alive."""

from dataclasses import dataclass

import numpy as np

from covey.agent.consensus.timing import Timing
from covey.protocol.masks import mask_of

BEAT = np.dtype("<u4")
LEAP = 1_000  # past another process's heartbeat, so that its next beats cannot be taken for ours
LARGEST_LEAP = 2**28
MOST_TOLERANCE = 16.0
LONGEST_STALL = 6.0  # seconds; a longer silence is an outage
LOSS_MEMORY = 200  # messages
LONGEST_GAP = 40  # a longer run of missing messages is an outage, not loss


@dataclass(slots=True)
class Neighbour:
    heard_at: float
    serial: int
    sent: float = 4.0  # a few imagined arrivals, so that the first gap does not look like total loss
    arrived: float = 4.0
    agreed: int = 0

    def count(self, serial: int) -> None:
        gap = serial - self.serial
        if gap > 0 or gap < -LONGEST_GAP:  # the second is a restart
            self.serial = serial
            self.sent += min(gap, LONGEST_GAP) if gap > 0 else 1
        if gap:
            self.arrived += 1
        if self.sent > LOSS_MEMORY:
            self.sent, self.arrived = self.sent / 2, self.arrived / 2


class Membership:
    def __init__(self, size: int, me: int, boot: int, timing: Timing, now: float) -> None:
        self.neighbours: dict[int, Neighbour] = {}
        self.hears = 0
        self.links = 0  # the neighbours that hear us too
        self.members = 1 << me
        self.changed_at = now
        self.has_twin = False
        self._me, self._timing = me, timing
        self._beats = np.zeros(size, np.int64)
        self._beat_at = np.full(size, -np.inf)
        self._present = np.zeros(size, bool)
        self._present[me] = True
        self._first_beat = self._beats[me] = 1 + 16 * boot
        self._twin_beat, self._twin_beats, self._twin_at = 0, 0, now
        self._tolerance, self._checked_at = 1.0, now

    def hear(self, sender: int, serial: int, hears: int, now: float) -> bool:
        """Note a message, and say whether its link works both ways."""
        if (neighbour := self.neighbours.get(sender)) is None:
            neighbour = self.neighbours[sender] = Neighbour(now, serial)
        late_by = now - neighbour.heard_at - self._timing.idle_beacon
        if serial == neighbour.serial + 1 and self._timing.stall < late_by < LONGEST_STALL:
            self._timing.stall = late_by
        neighbour.heard_at = now
        neighbour.count(serial)
        bit, is_mutual = 1 << sender, bool(hears >> self._me & 1)
        self.hears |= bit
        self.links = self.links | bit if is_mutual else self.links & ~bit
        return is_mutual

    def beat(self) -> bytes:
        self._beats[self._me] += 1
        return self._beats.astype(BEAT).tobytes()

    def is_plausible(self, beats: bytes) -> bool:
        whole = len(beats) == len(self._beats) * BEAT.itemsize
        return whole and int((np.frombuffer(beats, BEAT) - self._beats).max()) <= LARGEST_LEAP

    def merge(self, packed: bytes, now: float) -> None:
        beats = np.frombuffer(packed, BEAT)
        if (mine := int(beats[self._me])) and not self._first_beat <= mine <= self._beats[self._me]:
            self._meet_namesake(mine, now)
        fresh = beats > self._beats
        if (back := fresh & ~self._present).any():
            if self._beats[back].any():  # it was given up too soon, or may be again
                self._tolerance = min(1.5 * self._tolerance, MOST_TOLERANCE)
            self._set_present(self._present | back, now)
        self._beat_at[fresh] = now
        np.maximum(self._beats, beats, out=self._beats)

    def _meet_namesake(self, beat: int, now: float) -> None:
        """A heartbeat under our id that is not ours: from before a restart, or, if it keeps rising, from a twin."""
        if beat > self._beats[self._me]:
            self._first_beat = self._beats[self._me] = beat + LEAP
        if beat > self._twin_beat:
            recent = now - self._twin_at < self._timing.member_silence
            self._twin_beat, self._twin_beats, self._twin_at = beat, self._twin_beats * recent + 1, now
            self.has_twin = self._twin_beats > 6 + self._timing.diameter

    def excuse(self, stall: float) -> None:
        """We were not listening for a while, so nobody was silent."""
        self._beat_at += stall
        for neighbour in self.neighbours.values():
            neighbour.heard_at += stall

    def expire(self, now: float) -> None:
        # Halve the allowances for every ten timeouts that pass.
        calm = (now - self._checked_at) / (10 * self._timing.member_silence)
        self._tolerance, self._checked_at = 1 + (self._tolerance - 1) * 0.5**calm, now
        self._timing.stall *= 0.5**calm
        heard_since = now - self._timing.link_silence * self._tolerance
        heard = {agent: link for agent, link in self.neighbours.items() if link.heard_at >= heard_since}
        self.hears = mask_of(heard)
        self.links &= self.hears
        if heard:
            self._timing.measure(max(0.0, 1 - min(link.arrived / link.sent for link in heard.values())))
        self._beat_at[self._me] = now
        if (gone := self._present & (self._beat_at < now - self._timing.member_silence * self._tolerance)).any():
            self._set_present(self._present & ~gone, now)

    def _set_present(self, present: np.ndarray, now: float) -> None:
        self._present, self.changed_at = present, now
        self.members = int.from_bytes(np.packbits(present, bitorder="little").tobytes(), "little")
