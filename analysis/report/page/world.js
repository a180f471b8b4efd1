// The fleet and its tasks at any moment of a result.

/** The index of the last fix at or before `time`. */
function fixBefore(track, time) {
  let low = 0, high = track.length - 1;
  while (low < high) {
    const middle = Math.ceil((low + high) / 2);
    if (track[middle][0] <= time) low = middle;
    else high = middle - 1;
  }
  return low;
}

function positionAt(track, time) {
  const index = fixBefore(track, time);
  const [t0, ...from] = track[index];
  const [t1, ...to] = track[index + 1] ?? track[index];
  const part = t1 > t0 ? clamp((time - t0) / (t1 - t0), 0, 1) : 0;
  return from.map((value, axis) => value + (to[axis] - value) * part);
}

/** The direction of the current leg, or else of the last one. */
function headingAt(track, time) {
  for (let index = Math.min(fixBefore(track, time), track.length - 2); index >= 0; index--) {
    const dx = track[index + 1][1] - track[index][1], dy = track[index + 1][2] - track[index][2];
    if (dx || dy) return Math.atan2(dy, dx);
  }
  return Math.PI / 2;
}

const covers = (start, end, time) => start <= time && (end === null || time < end);
const isDown = (agent, time) => agent.outages.some(([start, end]) => covers(start, end, time));
const hasJoined = (agent, time) => time >= (agent.joined ?? 0);
const placeOf = (view, agent, time) => (view.orbits ? wrapped : (place) => place)(positionAt(agent.track, time));
const partitionAt = (view, time) => view.partitions.find(({ start, end }) => covers(start, end, time));

function taskStateAt(task, time) {
  if (task.appears !== null && time < task.appears) return "unknown";
  if (task.done !== null) return time >= task.done - 1e-9 ? "done" : "open";
  return task.cancelled !== null && time >= task.cancelled ? "cancelled" : "open";
}

function pairsWhere(places, isLinked) {
  const pairs = [];
  places.forEach((place, one) => {
    for (let other = 0; other < one; other++) if (isLinked(place, places[other])) pairs.push([one, other]);
  });
  return pairs;
}

function linkedPairs(view, time) {
  if (view.range === null) return view.links;
  if (view.orbits) return pairsWhere(view.agents.map((agent) => satelliteAt(agent, time)), (one, other) => linkMargin(view, one, other) >= 0);
  const isNear = (one, other) => Math.hypot(one[0] - other[0], one[1] - other[1]) <= view.range;
  return pairsWhere(view.agents.map((agent) => positionAt(agent.track, time)), isNear);
}

/** The links between living agents: those that work, and those that a partition cuts. */
function linksAt(view, time) {
  const down = view.agents.map((agent) => isDown(agent, time) || !hasJoined(agent, time));
  const sides = new Map(partitionAt(view, time)?.groups.flatMap((group, side) => group.map((agent) => [agent, side])));
  const links = { working: [], cut: [] };
  for (const [one, other] of linkedPairs(view, time)) {
    if (!down[one] && !down[other]) links[sides.get(one) === sides.get(other) ? "working" : "cut"].push([one, other]);
  }
  return links;
}
