// Which satellites hear each other: those within range that have the Earth out of their way.

function inSpace([lon, lat, radius]) {
  const across = radius * Math.cos(lat * DEGREE);
  return [across * Math.cos(lon * DEGREE), across * Math.sin(lon * DEGREE), radius * Math.sin(lat * DEGREE)];
}

/** Between two fixes it follows an arc, which angles would not do near a pole. */
function satelliteAt({ track }, time) {
  const index = Math.min(fixBefore(track, time), track.length - 2);
  const point = positionAt(track.slice(index, index + 2).map(([at, ...place]) => [at, ...inSpace(place), place[2]]), time);
  const radius = point.pop(), scale = radius / Math.hypot(...point);
  return point.map((value) => value * scale);
}

/** In kilometres; negative if the two are not linked. Each sees as far as its horizon. */
function linkMargin(view, one, other) {
  const toHorizon = ([x, y, z]) => Math.sqrt(Math.max(x * x + y * y + z * z - view.orbits.radius ** 2, 0));
  const reach = Math.min(view.range / 1000, toHorizon(one) + toHorizon(other));
  return reach - Math.hypot(one[0] - other[0], one[1] - other[1], one[2] - other[2]);
}

/** The spans of time in which two satellites are linked. */
function contactsOf(view, one, other) {
  const margins = one.track.map(([, ...place], index) => linkMargin(view, inSpace(place), inSpace(other.track[index].slice(1))));
  const spans = margins[0] >= 0 ? [[0, null]] : [];
  margins.slice(1).forEach((margin, before) => {
    if (margin >= 0 === margins[before] >= 0) return;
    const [from, to] = [one.track[before][0], one.track[before + 1][0]];
    const time = from + ((to - from) * margins[before]) / (margins[before] - margin);
    if (margin >= 0) spans.push([time, null]);
    else spans.at(-1)[1] = time;
  });
  return spans;
}
