// What the map shows besides the fleet and its tasks: zones, named places, and the rules between tasks.

const MOST_PLACE_NAMES = 60, MOST_ARROWS = 500;

function drawZones(pen, camera, zones) {
  for (const { id, polygon, at, radius } of zones) {
    const corners = polygon?.map((corner) => camera.toScreen(corner));
    const middle = corners ? [0, 1].map((axis) => corners.reduce((sum, corner) => sum + corner[axis], 0) / corners.length) : camera.toScreen(at);
    for (const style of [{ fill: BAD, alpha: 0.1 }, { stroke: BAD, alpha: 0.55 }]) {
      if (corners) pen.line([...corners, corners[0]], style);
      else pen.disc(middle, radius * camera.scale, style);
    }
    const size = corners ? Math.max(...corners.map(([x, y]) => Math.hypot(x - middle[0], y - middle[1]))) : radius * camera.scale;
    if (byId("show-labels").checked && size > 28) pen.text(pen.fitted(id, 120), middle, { fill: BAD, align: "center", size: 10, halo: GROUND });
  }
}

function drawPlaces(pen, camera, places) {
  const inSight = places.map(({ id, at }) => [id, camera.toScreen(at)]).filter(([, at]) => camera.sees(at));
  pen.discs(inSight.map(([, at]) => [at, 2]), { fill: FAINT });
  if (!byId("show-labels").checked || inSight.length > MOST_PLACE_NAMES) return;
  for (const [id, [x, y]] of inSight) pen.text(pen.fitted(id, 120), [x, y + 21], { fill: FAINT, align: "center", size: 10, halo: GROUND });
}

/** A bent arrow from each task to those that follow it, and lines from the selected task to the rest of its group. */
function drawRules(pen, camera, { view, time, selected }) {
  const chosen = selected?.kind === "task" ? view.tasks[selected.index] : null;
  const isKnown = (task) => taskStateAt(task, time) !== "unknown";
  const pairs = view.order.map((pair) => pair.map((index) => view.tasks[index])).filter((pair) => pair.every(isKnown));
  const shown = pairs.length > MOST_ARROWS ? pairs.filter((pair) => pair.includes(chosen)) : pairs;
  for (const pair of shown) {
    drawArrow(pen, ...pair.map((task) => camera.toScreen(task.at)), { stroke: INK, alpha: pair.includes(chosen) ? 0.9 : 0.45 });
  }
  const rivals = chosen?.group ? view.tasks.filter((task) => task.group === chosen.group) : [];
  pen.lines(rivals.map((task) => [chosen.at, task.at].map((at) => camera.toScreen(at))), { stroke: WARN, dash: [1, 4], width: 1.5 });
}

function drawArrow(pen, [x0, y0], [x1, y1], style) {
  if (Math.hypot(x1 - x0, y1 - y0) < 24) return;
  const bend = [(x0 + x1) / 2 + (y1 - y0) / 5, (y0 + y1) / 2 - (x1 - x0) / 5], heading = Math.atan2(y1 - bend[1], x1 - bend[0]);
  const back = ([x, y], length, turn) => [x - length * Math.cos(heading + turn), y - length * Math.sin(heading + turn)];
  const tip = back([x1, y1], 11, 0);
  pen.paint({ ...style, dash: [5, 3] }, (context) => {
    context.moveTo(x0, y0);
    context.quadraticCurveTo(...bend, ...tip);
  });
  pen.line([back(tip, 7, 0.45), tip, back(tip, 7, -0.45)], style);
}
