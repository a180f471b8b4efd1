// The map's backdrop: grid lines with their coordinates, and the scale bar.

const GRID_PIXELS = 90;
const GROUND = "#f8fafc";

function drawGrid(pen, camera, view) {
  const corners = [[0, 0], [pen.width, 0], [0, pen.height], [pen.width, pen.height]].map((at) => camera.toWorld(at));
  const { across, upright } = view.orbits ? meridians(camera, corners) : view.geo ? graticule(camera, view.geo, corners) : squares(camera, corners);
  pen.lines([...across, ...upright].map((line) => line.path), view.orbits ? { stroke: FAINT, alpha: 0.25 } : { stroke: RULE });
  for (const { path, label } of across) {
    const y = crossing(path, 0, 8);
    if (y > 10 && y < pen.height - 24) pen.text(label, [8, y], { fill: FAINT, size: 10, halo: GROUND });
  }
  for (const { path, label } of upright) {
    const x = crossing(path, 1, pen.height - 10);
    if (x > 30 && x < pen.width - 30) pen.text(label, [x, pen.height - 10], { fill: FAINT, size: 10, align: "center", halo: GROUND });
  }
}

/** The other coordinate of `path` where its `axis` has `value`. */
function crossing(path, axis, value) {
  const nearest = path.reduce((best, point, index) =>
    (index && Math.abs(point[axis] - value) < Math.abs(path[best][axis] - value) ? index : best), 1);
  const [from, to] = [path[nearest - 1], path[nearest]];
  return from[1 - axis] + ((to[1 - axis] - from[1 - axis]) * (value - from[axis])) / (to[axis] - from[axis]);
}

function squares(camera, [[left, top], , , [right, bottom]]) {
  const step = roundStep(GRID_PIXELS / camera.scale);
  const line = (value, ...ends) => ({ label: String(value), path: ends.map((end) => camera.toScreen(end)) });
  return {
    across: multiples(step, bottom, top).map((y) => line(y, [left, y], [right, y])),
    upright: multiples(step, left, right).map((x) => line(x, [x, bottom], [x, top])),
  };
}

function meridians(camera, [[left, top], , , [right, bottom]]) {
  const least = (0.6 * GRID_PIXELS) / camera.scale, step = least > 10 ? 30 : roundStep(least);
  const digits = Math.max(0, -Math.floor(Math.log10(step) + 1e-9));
  const line = (angle, signs, ...ends) => ({ label: angleText(angle, digits, signs), path: ends.map((end) => camera.toScreen(end)) });
  return {
    across: multiples(step, Math.max(bottom, -90), Math.min(top, 90)).map((lat) => line(lat, "NS", [-180, lat], [180, lat])),
    upright: multiples(step, Math.max(left, -180), Math.min(right, 180)).map((lon) => line(lon, "EW", [lon, -90], [lon, 90])),
  };
}

function graticule(camera, geo, corners) {
  const [, middle] = toLatLon(geo, camera.centre);
  const edges = [0, 2].map((corner) => [camera.centre[0], corners[corner][1]]);
  const places = [...corners, ...edges].map((point) => toLatLon(geo, point));
  const span = (values) => [Math.min(...values), Math.max(...values)];
  const lats = span(places.map(([lat]) => lat)), lons = span(places.map(([, lon]) => middle + eastOf(lon, middle)));
  if (lons[1] - lons[0] > 120) return { across: [], upright: [] }; // around a pole
  const family = ([low, high], others, pixels, place, text) => {
    const step = roundStep(((high - low) * GRID_PIXELS) / pixels);
    const stations = Array.from({ length: 13 }, (_, index) => others[0] + ((others[1] - others[0]) * index) / 12);
    return multiples(step, low, high).map((angle) => ({
      label: text(angle, Math.max(0, -Math.floor(Math.log10(step) + 1e-9))),
      path: stations.map((other) => camera.toScreen(toPlane(geo, place(angle, other), camera.centre))),
    }));
  };
  return {
    across: family(lats, lons, 2 * camera.middle[1], (lat, lon) => [lat, lon], (lat, digits) => angleText(lat, digits, "NS")),
    upright: family(lons, lats, 2 * camera.middle[0], (lon, lat) => [lat, lon], (lon, digits) => angleText(eastOf(lon, 0), digits, "EW")),
  };
}

function drawScaleBar(pen, camera, view) {
  const length = roundStep(60 / camera.scale), right = pen.width - 14, y = pen.height - 26;
  const left = right - length * camera.scale;
  const metres = length >= 1000 ? `${number(length / 1000)} km` : `${number(length)} m`;
  pen.line([[left, y - 4], [left, y], [right, y], [right, y - 4]], { stroke: INK, width: 1.3 });
  pen.text(view.geo ? metres : number(length), [(left + right) / 2, y - 9], { fill: INK, align: "center", halo: GROUND });
}
