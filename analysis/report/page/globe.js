// The map of the world for satellites. Its plane is longitude and latitude, and tracks run on past the date line.

const SEA = "#eef4fb", LAND = "#dde3d5", COAST = "#c3ccb8";
const LONGEST_TRAIL = 900, ALL_TRAILS = 45000; // seconds: a large fleet gets short ones

const wrapped = ([lon, lat]) => [eastOf(lon, 0), lat];

/** A path that crosses the date line is drawn once for each turn round the world that it touches. */
function copiesOf(path) {
  const turn = (lon) => Math.round(lon / 360), pieces = [];
  let open = new Map();
  path.slice(1).forEach((to, index) => {
    const from = path[index], still = new Map();
    for (const copy of new Set([turn(from[0]), turn(to[0])])) {
      if (!open.has(copy)) open.set(copy, pieces[pieces.push([[from[0] - 360 * copy, from[1]]]) - 1]);
      still.set(copy, open.get(copy)).get(copy).push([to[0] - 360 * copy, to[1]]);
    }
    open = still;
  });
  return pieces;
}

const shortWay = (from, to) => copiesOf([from, [from[0] + eastOf(to[0], from[0]), to[1]]]);

function globeBox(camera) {
  const [left, top] = camera.toScreen([-180, 90]), [right, bottom] = camera.toScreen([180, -90]);
  return [left, top, right - left, bottom - top];
}

function drawGlobe(pen, camera, orbits, time) {
  pen.box(...globeBox(camera), { fill: SEA, stroke: RULE });
  pen.lines(orbits.land.map((ring) => ring.map((point) => camera.toScreen(point))), { fill: LAND, stroke: COAST, width: 0.7, rule: "evenodd" });
  pen.line(nightSide(positionAt(orbits.sun, time)).map((point) => camera.toScreen(point)), { fill: INK, alpha: 0.09 });
}

/** The terminator, closed round the pole that is in the dark. */
function nightSide([sunLon, sunLat]) {
  const slope = Math.tan(sunLat * DEGREE) || 1e-9, pole = slope > 0 ? -90 : 90;
  const edge = Array.from({ length: 181 }, (_, index) => 2 * index - 180)
    .map((lon) => [lon, Math.atan(-Math.cos((lon - sunLon) * DEGREE) / slope) / DEGREE]);
  return [...edge, [180, pole], [-180, pole]];
}

/** All tracks together would hide the map, so only those in focus are drawn whole. */
function drawGroundTrack(pen, camera, agent, time, { stroke, alpha, whole, fleet }) {
  const onScreen = (path) => copiesOf(path).map((piece) => piece.map((point) => camera.toScreen(point)));
  const places = (fixes) => fixes.map(([, lon, lat]) => [lon, lat]);
  if (whole) pen.lines(onScreen(places(agent.track)), { stroke, alpha: 0.35 });
  const recent = agent.track.slice(fixBefore(agent.track, time - Math.min(LONGEST_TRAIL, ALL_TRAILS / fleet)), fixBefore(agent.track, time) + 1);
  pen.lines(onScreen([...places(recent), positionAt(agent.track, time)]), { stroke, alpha: alpha * 0.8, width: 1.5 });
}
