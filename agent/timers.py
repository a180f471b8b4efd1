"""Every timer of an agent, in seconds, with its reason. They decide how soon things happen, never whether."""

import math
from dataclasses import dataclass
from typing import Self

from covey.protocol.config import FleetConfig
from covey.protocol.messages import MOST_BACKOFF

# Gossip
BEACON = 1.5  # between beacons while work is at stake: under 50 bytes a second, and a death is plain within 10 s
BEACON_BYTES = 200  # a narrow link's time for this many bytes passes between beacons, which then fill a quarter of it
NEIGHBOURS_PER_SECOND = 25  # beacons that an agent must read; a denser graph spaces them out
CONTACT_BEACON = 60.0  # in mission time: the most between a satellite's beacons, so that no contact passes unused
BACKOFF_AFTER = 6.0  # of calm, for each doubling of the time between beacons (Trickle, RFC 6206)
PACE = 0.01  # the least gap between messages, so that what arrives together leaves together
RETRY = 0.05  # the least gap between repeats on a lossy link; loss is per message, so repeats are what gets through
LAZY_RETRY = 6  # times that, for records that no plan waits for, and for probing a link that is always weak
PROBE_BACKOFF = 20  # a silent link is asked again after this part of its silence: some 90 probes outlast a burst
CLEAN_PROBE = 0.6  # between probes where nothing has been lost, since there one answer would come
CAROUSEL = 6.0  # between repeats of old records for a neighbour that cannot answer, as on a one-way link
MISMATCH = 10.0  # for which digests may differ though all has been sent, before old records are repeated
MESSAGE_TIME = 0.5  # the longest that one message may occupy a narrow link

# The failure detector
OVERDUE = 1.2  # times the gap to expect between a neighbour's beacons
LONGEST_GAP = 4  # beacons that loss may excuse before a neighbour is probed
PROBING = 2.5  # for an overdue neighbour to answer on a clean link, after which the link is down
PROBING_PER_LOSS = 20.0  # more, at total loss
WEAK_LINK = 1.0  # the least delay to expect of another agent's weak link, beside its strong ones
LINKS_GAP = 0.5  # between two reports of whom we hear, so that a flurry of changes costs one
MERGE_WAIT = 2.0  # in flight, for the records of a neighbour that is back, before it is planned with all the same
QUALITY_GAP = 20.0  # between two reports that differ only in how good the links are
STALL = 1.0  # a timer that is this late means that we were not listening, and so nobody was silent
TWIN_PROOF = 3.0  # for which neighbours must echo another process under our id; twice that for one of the two
TWIN_FRESH = 0.5  # an older sign of it may be of one that has been stopped since, which is no reason to leave
TWIN_MEMORY = 30.0  # after the last such echo, the proof starts again

# Silence
PRESUMED_DEAD = 2.0  # after an agent vanishes alone from where it should be heard, its claims are freed
RETURN_PATIENCE = 2.0  # times its longest earlier absence, for an agent that has come back before
OVERDUE_CLAIM = 45.0  # after a silent agent's visit should have ended, the task is opened again
OVERDUE_OUT_OF_RANGE = 300.0  # the same after its whole route, where distance explains the silence
MISSED_CONTACT = 8.0  # for which a satellite must have been in sight, and silent, to be missed
CONTACT_HOP = 3.0  # for two satellites that come into sight to notice it, and exchange their news
AWAIT_MATES = 300.0  # after a task opens, before a part of the fleet settles for a part of its score
PARTING = 20.0  # an agent that is missed this soon after a task came may have left before it was shared out
REGROUP = 5.0  # for which an idle vehicle is cut off before it flies toward the others

# Turns
CATCH_UP = 5.0  # for an agent that starts late to learn what the fleet holds, before it acts on less
GATHER = 0.1  # news is gathered for this long, so that a burst costs one turn
SLICE = 0.01  # of search at a time, between which the agent answers its neighbours
REPLAN = 0.3  # of search in a mission's turn, at the default effort
REPLAN_PER_TASK = 0.0005  # more for each open task
AUCTION = 1.0  # for a mission's auction, beside its round trips
AUCTION_ROUND_TRIPS = 6
LEAD_FACTOR = 1.5  # times the delay to an agent: a change affects it only from then on
LEAD_MARGIN = 0.1  # more, for a timer that is late
FIRST_PLAN = 8.0  # of search before take-off; the rest of it is done in flight
SPREAD_PER_TASK = 0.0001  # of a deadline, kept for writing a claim and for the others to read it
QUICK_LINK = 0.1  # the turn is passed on over links with less delay than this, and is otherwise kept
WHOLE_CHANGE = 3.0  # for the rest of a change that is arriving in parts, before we fly what we have
LATE = 0.05  # a visit that will start this much later than claimed calls for a new plan

# The vehicle
VEHICLE_POLL = 0.25  # between questions to a user's own vehicle
ARRIVAL_POLL = 0.05  # the same, once it should have arrived
TRACK_FIX = 1.0  # between points of the track of a vehicle that strays from the model
MOVE_MEETING = 0.75  # from a late vehicle's word to its mates' new claims, on a good network
KEEP_GOAL = 2.0  # for a vehicle that moves again to be given its work back, before it is turned

# The coordinator
HEARTBEAT = 1.0  # between reports when nothing happens; an agent that is killed is recorded as this much early
REPORT_RETRY = 0.1
WELCOME_WAIT = 4.0  # for it to say where a restarted vehicle stopped
COORDINATOR_WAIT = 8.0  # for a silent one, once the work is done
ENTRIES_WAIT = 30.0  # the same, when it has been there and a mission's record would be lost
LINGER = 15.0  # with no coordinator, for neighbours that do not confirm our last records
LAST_WORDS_WAIT = 5.0  # for it to acknowledge a bus failure


@dataclass(frozen=True, slots=True)
class Pacing:
    """The timers that depend on the fleet. Every neighbour reads every message, so dense graphs speak less often."""

    beacon: float
    pace: float
    relay: float  # the least gap between messages that only pass records on: in a large fleet, many then share one
    retry: float
    byte_time: float  # on the link that the scenario describes
    may_back_off: bool

    @classmethod
    def of(cls, config: FleetConfig) -> Self:
        degree, byte_time = config.degree, 1 / (config.network.bandwidth or math.inf)
        beacon = max(BEACON, degree / NEIGHBOURS_PER_SECOND, BEACON_BYTES * byte_time)
        pace = max(PACE, degree / 1000, degree**2 / 50_000)
        relay = max(pace, min(config.listed**2 / 200_000, 0.5))
        longest = max(CONTACT_BEACON / config.settings.time_scale, 10 * pace) if config.contacts else math.inf
        retry = max(RETRY * max(degree / 3, 1), pace)
        return cls(min(beacon, longest), pace, relay, retry, byte_time, beacon * 2**MOST_BACKOFF <= longest)
