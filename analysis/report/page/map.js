// The map at one moment: links below, then routes, tasks, agents and labels.

const DIMMED = 0.2;
const GOLDEN_ANGLE = 2.4;
const MOST_LABELS = 120;
const MOST_DETAILED_TASKS = 1000; // in sight. More are drawn as plain dots
const MAP_MARGIN = 44, GLOBE_MARGIN = 6;

class FleetMap {
  constructor(state, actions) {
    this.state = state;
    this.canvas = byId("map");
    this.marks = [];
    this.camera = new Camera(this.canvas, actions.redrawMap, (pixel) => actions.select(this.markAt(pixel)?.subject));
    this.canvas.addEventListener("pointermove", (event) => this.hover(event));
    byId("zoom-in").onclick = () => this.camera.zoom(1.6);
    byId("zoom-out").onclick = () => this.camera.zoom(1 / 1.6);
    byId("zoom-fit").onclick = () => this.camera.fit();
  }

  draw() {
    const { view, time } = this.state;
    this.camera.frame(view.bounds, view.orbits ? GLOBE_MARGIN : MAP_MARGIN);
    this.pen = new Pen(this.canvas);
    this.marks = [];
    this.places = view.agents.map((agent) => this.camera.toScreen(placeOf(view, agent, time)));
    // Marks shrink on a crowded map, and grow back as one zooms in.
    const room = Math.sqrt((this.pen.width * this.pen.height) / (view.tasks.length + 3 * view.agents.length));
    this.size = clamp((room / 70) * Math.sqrt(this.camera.scale / this.camera.whole), 0.3, 1.1);
    this.focus = this.agentsInFocus();
    this.drawBackdrop();
    this.pen.context.save();
    if (view.orbits) this.pen.clip(...globeBox(this.camera));
    if (byId("show-links").checked) this.drawLinks();
    if (byId("show-routes").checked) {
      view.agents.forEach((agent, index) => (view.orbits ? this.drawSatellite(agent, index) : this.drawRoute(agent, index)));
    }
    this.pen.context.restore();
    if (byId("show-order").checked) drawRules(this.pen, this.camera, this.state);
    this.drawTasks();
    view.agents.forEach((agent, index) => this.drawAgent(agent, index));
    this.drawLabels();
    if (!view.places && !view.orbits) drawScaleBar(this.pen, this.camera, view);
  }

  drawBackdrop() {
    const { pen, camera } = this, { view, time } = this.state;
    if (view.orbits) drawGlobe(pen, camera, view.orbits, time);
    if (view.places) drawPlaces(pen, camera, view.places);
    else drawGrid(pen, camera, view);
    drawZones(pen, camera, view.zones);
  }

  /** The selected agent, or the team of the selected task. Empty means everybody. */
  agentsInFocus() {
    const { view, selected } = this.state;
    if (!selected) return [];
    return selected.kind === "agent" ? [selected.index] : view.tasks[selected.index].team;
  }

  alphaOf(agents) {
    return !this.focus.length || agents.some((agent) => this.focus.includes(agent)) ? 1 : DIMMED;
  }

  /** The lines on screen that join two pixels: two, where the short way round the world crosses the date line. */
  between(from, to) {
    const { camera } = this;
    if (!this.state.view.orbits) return [[from, to]];
    return shortWay(camera.toWorld(from), camera.toWorld(to)).map((path) => path.map((point) => camera.toScreen(point)));
  }

  drawLinks() {
    const { view, time, selected } = this.state;
    const { working, cut } = linksAt(view, time);
    const alpha = clamp((view.orbits ? 8 : 5) / Math.sqrt(working.length + cut.length), 0.12, 0.85);
    for (const [links, stroke] of [[working, FAINT], [cut, BAD]]) {
      const paths = links.flatMap((link) => this.between(...link.map((agent) => this.places[agent])));
      this.pen.lines(paths, { stroke, alpha, width: 1.1, dash: paths.length > 500 ? [] : [1.5, 4] });
    }
    if (view.range !== null && !view.orbits && selected?.kind === "agent") {
      const style = { fill: colourOf(selected.index), stroke: INK, alpha: 0.08 };
      this.pen.disc(this.places[selected.index], view.range * this.camera.scale, style);
    }
  }

  drawRoute(agent, index) {
    const { pen, camera } = this, { time } = this.state;
    if (!hasJoined(agent, time)) return;
    const stroke = colourOf(index), alpha = this.alphaOf([index]), width = Math.max(2 * this.size, 1);
    // Each route is shifted a little in a direction of its own, so that mates that fly together both show.
    const shifted = ([x, y]) => [x + width * 0.8 * Math.cos(index * GOLDEN_ANGLE), y + width * 0.8 * Math.sin(index * GOLDEN_ANGLE)];
    const path = agent.track.map(([, x, y]) => shifted(camera.toScreen([x, y])));
    const here = shifted(this.places[index]), flown = fixBefore(agent.track, time) + 1;
    pen.line([here, ...path.slice(flown)], { stroke, alpha: alpha * 0.3, width: width * 0.75 });
    pen.line([...path.slice(0, flown), here], { stroke, alpha: alpha * 0.9, width });
    const square = ([x, y], half, fill) => pen.box(x - half, y - half, 2 * half, 2 * half, { fill, stroke, alpha });
    if (agent.home) square(camera.toScreen(agent.home), 5 * this.size, "white");
    square(path[0], 2.5 * this.size, stroke);
    const sights = agent.visits.filter((visit) => visit.stands_off && visit.start <= time)
      .map((visit) => [visit.at, this.state.view.tasks[visit.task].at].map((point) => camera.toScreen(point)));
    pen.lines(sights, { stroke, alpha: alpha * 0.7, dash: [2, 3] });
  }

  drawSatellite(agent, index) {
    const { view, time } = this.state, stroke = colourOf(index), alpha = this.alphaOf([index]);
    const fleet = view.agents.length, whole = this.focus.includes(index) || fleet === 1;
    drawGroundTrack(this.pen, this.camera, agent, time, { stroke, alpha, whole, fleet });
    const targets = agent.visits.filter((visit) => visit.start <= time && time <= visit.end).map((visit) => this.camera.toScreen(visit.at));
    this.pen.lines(targets.flatMap((at) => this.between(this.places[index], at)), { stroke, alpha, width: 2 });
  }

  drawTasks() {
    const { view, time, selected } = this.state, top = view.tasks.reduce((most, task) => Math.max(most, task.score), 0) || 1;
    view.tasks.forEach((task, index) => {
      const at = this.camera.toScreen(task.at), subject = { kind: "task", index };
      const state = taskStateAt(task, time), chosen = isSame(subject, selected);
      if ((state === "unknown" && !chosen) || !this.camera.sees(at, 20)) return;
      const radius = (4 + 5 * Math.sqrt(task.score / top)) * this.size + 2, alpha = chosen ? 1 : Math.max(this.alphaOf(task.team), 0.35);
      this.marks.push({ subject, task, state, at, radius, label: task.id, fill: MUTED, weight: 400, alpha, chosen });
    });
    const crowded = this.marks.length > MOST_DETAILED_TASKS;
    if (crowded) this.drawDots(this.marks);
    for (const mark of this.marks) if (!crowded || mark.chosen) this.drawTask(mark, mark.radius - 2);
  }

  drawDots(marks) {
    const { context } = this.pen;
    for (const { task, state, at: [x, y], radius, alpha } of marks) {
      const side = 1.5 * (radius - 2);
      context.globalAlpha = state === "done" ? alpha : 0.6 * alpha;
      context.fillStyle = state === "done" ? colourOf(task.team[0]) : FAINT;
      context.fillRect(x - side / 2, y - side / 2, side, side);
    }
    context.globalAlpha = 1;
  }

  drawTask({ task, state, at, alpha, chosen }, radius) {
    const { pen } = this;
    if (chosen) {
      pen.disc(at, radius + 9, { fill: ACCENT, alpha: 0.18 });
      pen.disc(at, task.radius * this.camera.scale, { stroke: ACCENT, dash: [3, 4], alpha: 0.6 });
    }
    if (state === "done") this.drawDone(task, at, radius, alpha);
    else if (state === "cancelled") pen.cross(at, radius * 0.6, { stroke: MUTED, width: 1.8, alpha });
    else pen.disc(at, radius, { fill: "white", stroke: FAINT, width: 1.4 * Math.sqrt(this.size), alpha });
  }

  /** A slice for each member of the team. A task that is done in part fills only half of its circle. */
  drawDone({ team, reason }, at, radius, alpha) {
    const slice = (reason === "partial" ? TURN / 2 : TURN) / team.length;
    if (team.length > 1) this.pen.disc(at, radius + 2.4 * this.size, { fill: "white", stroke: INK, width: 1.1, alpha });
    this.pen.disc(at, radius, { fill: "white", stroke: reason === "partial" ? colourOf(team[0]) : "white", alpha });
    team.forEach((agent, place) => this.pen.paint({ fill: colourOf(agent), alpha }, (context) => {
      context.moveTo(...at);
      context.arc(...at, radius, place * slice - TURN / 4, (place + 1) * slice - TURN / 4);
    }));
  }

  /** The arrow's tip is the agent's position, so that it does not hide the task at which it stands. */
  drawAgent(agent, index) {
    const { pen } = this, { time } = this.state, subject = { kind: "agent", index };
    if (!hasJoined(agent, time)) return;
    const size = 11 * Math.max(this.size, 0.5), down = isDown(agent, time), fill = down ? FAINT : colourOf(index);
    const heading = headingAt(agent.track, time), alpha = Math.max(this.alphaOf([index]), 0.35);
    const chosen = isSame(subject, this.state.selected);
    const [x, y] = this.places[index], at = [x - 1.15 * size * Math.cos(heading), y + 1.15 * size * Math.sin(heading)];
    const corner = (angle, reach) => [at[0] + size * reach * Math.cos(heading + angle), at[1] - size * reach * Math.sin(heading + angle)];
    const imaging = agent.visits.some((visit) => covers(visit.start, visit.end, time));
    if (chosen || (imaging && !down)) pen.disc(chosen ? at : [x, y], size * 1.4, { fill, alpha: 0.2 });
    const outline = [corner(0, 1.15), corner(2.45, 1), corner(Math.PI, 0.35), corner(-2.45, 1), corner(0, 1.15)];
    pen.line(outline, { fill, stroke: this.size > 0.7 && "white", width: 1.2, alpha });
    if (down) pen.cross(at, size * 0.6, { stroke: BAD, width: 2.5 });
    else if (agent.stuck !== null && time >= agent.stuck) pen.disc(at, size * 1.3, { stroke: AMBER, width: 2.5 });
    else if (agent.broken.some((since) => since <= time)) pen.cross([at[0] + size, at[1] - size], 3, { stroke: BAD, width: 2 });
    this.marks.push({ subject, at, radius: size, label: agent.id, fill: down ? BAD : fill, weight: 700, alpha, chosen });
  }

  /** Each label takes the first free side of its mark, or is left out. Agents choose first. */
  drawLabels() {
    const visible = this.marks.filter((mark) => mark.alpha === 1 && this.camera.sees(mark.at)).reverse();
    const agents = visible.filter((mark) => mark.subject.kind === "agent");
    const all = visible.length <= MOST_LABELS ? visible : agents.length <= MOST_LABELS / 3 ? agents : [];
    const wanted = new Set([...visible.filter((mark) => mark.chosen), ...(byId("show-labels").checked ? all : [])]);
    const taken = [...wanted].map(({ at: [x, y], radius }) => [x, y, radius * 0.7, radius * 0.7]);
    const isFree = ([x, y, w, h]) => x > w && x < this.pen.width - w && taken.every((box) => Math.abs(x - box[0]) >= w + box[2] || Math.abs(y - box[1]) >= h + box[3]);
    for (const { at: [x, y], radius, label, fill, weight, chosen } of wanted) {
      const text = this.pen.fitted(label, 150, weight), half = this.pen.measure(text, 11, weight) / 2, gap = radius + 3;
      const sides = [[x + gap + half, y], [x - gap - half, y], [x, y - gap - 6], [x, y + gap + 6]];
      const box = sides.map((side) => [...side, half, 6]).find(isFree) ?? (chosen && [...sides[0], half, 6]);
      if (!box) continue;
      taken.push(box);
      this.pen.text(text, box, { fill, weight, align: "center", halo: GROUND });
    }
  }

  /** The nearest mark under `pixel`. Where several lie on one spot, clicks go through them in turn. */
  markAt([x, y]) {
    const apart = ({ at }) => Math.hypot(at[0] - x, at[1] - y);
    const near = this.marks.filter((mark) => apart(mark) <= mark.radius + 4);
    near.sort((one, other) => Math.round(apart(one) - apart(other)));
    const stacked = near.filter((mark) => apart(mark) < apart(near[0]) + 2);
    return stacked[(stacked.findIndex((mark) => mark.chosen) + 1) % stacked.length];
  }

  hover(event) {
    const { view } = this.state, pixel = [event.offsetX, event.offsetY];
    if (!this.pen) return;
    byId("pointer").textContent = placeText(view, this.camera.toWorld(pixel));
    showTip(event, event.buttons ? null : tipFor(view, this.markAt(pixel)?.subject));
  }
}

const isSame = (one, other) => one?.kind === other?.kind && one?.index === other?.index;
const itemOf = (view, { kind, index }) => (kind === "task" ? view.tasks : view.agents)[index];

function tipFor(view, subject) {
  if (!subject) return null;
  const item = itemOf(view, subject);
  return `${item.id}: ${item.why?.headline ?? view.reasons[item.reason] ?? item.sensors.join("+")}`;
}
