// Latitude and longitude, interpolated in the mesh that comes with the data.

const DEGREE = Math.PI / 180;
const eastOf = (lon, origin) => ((((lon - origin) % 360) + 540) % 360) - 180;

/** Blends unit vectors, not angles, so that the date line and the poles need no care. */
function toLatLon({ x: left, y: bottom, step, cells, nodes }, [x, y]) {
  const across = (x - left) / step, up = (y - bottom) / step;
  const column = clamp(Math.floor(across), 0, cells - 1) || 0, row = clamp(Math.floor(up), 0, cells - 1) || 0;
  let vx = 0, vy = 0, vz = 0;
  for (const [right, above] of [[0, 0], [1, 0], [0, 1], [1, 1]]) {
    const weight = (right ? across - column : 1 - across + column) * (above ? up - row : 1 - up + row);
    const [lat, lon] = nodes[(row + above) * (cells + 1) + column + right].map((angle) => angle * DEGREE);
    vx += weight * Math.cos(lat) * Math.cos(lon);
    vy += weight * Math.cos(lat) * Math.sin(lon);
    vz += weight * Math.sin(lat);
  }
  return [Math.atan2(vz, Math.hypot(vx, vy)) / DEGREE, Math.atan2(vy, vx) / DEGREE];
}

/** The inverse, by Newton's method from a point nearby. */
function toPlane(geo, [lat, lon], [x, y]) {
  const miss = (point) => {
    const found = toLatLon(geo, point);
    return [found[0] - lat, eastOf(found[1], lon)];
  };
  for (let round = 0; round < 4; round++) {
    const here = miss([x, y]);
    const [a, c] = miss([x + 1, y]).map((value, axis) => value - here[axis]);
    const [b, d] = miss([x, y + 1]).map((value, axis) => value - here[axis]);
    x -= (d * here[0] - b * here[1]) / (a * d - b * c);
    y -= (a * here[1] - c * here[0]) / (a * d - b * c);
  }
  return [x, y];
}

const angleText = (angle, digits, signs) => `${Math.abs(angle).toFixed(digits)}°${signs[Number(angle < 0)]}`;

function placeText(view, point) {
  if (view.places || (view.orbits && (Math.abs(point[0]) > 180 || Math.abs(point[1]) > 90))) return "";
  if (!view.geo && !view.orbits) return point.map(number).join(", ");
  const [lat, lon] = view.orbits ? [point[1], point[0]] : toLatLon(view.geo, point);
  return `${angleText(lat, 4, "NS")} ${angleText(lon, 4, "EW")}`;
}
