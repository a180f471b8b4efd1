// One lane per agent, under an axis that carries the events. Only the lanes in sight are drawn.

const LANE_LEFT = 104, LANE_RIGHT = 22;
const EVENT_COLOURS = { task: ACCENT, join: GOOD, cancel: MUTED, restart: GOOD, heal: GOOD, partition: WARN };
const PIXELS_PER_MARK = 14; // with less room than this for each, visits are drawn as thin bars
const NARROWEST_WINDOW = 1e-4;

class Timeline {
  constructor(state, actions) {
    Object.assign(this, { state, actions, canvas: byId("timeline"), axis: byId("axis"), lanes: byId("lanes"), window: [0, 1] });
    this.canvas.addEventListener("click", (event) => this.click(event));
    this.canvas.addEventListener("pointermove", (event) => showTip(event, state.view && tipFor(state.view, this.subjectAt(event))));
    this.canvas.addEventListener("wheel", (event) => event.ctrlKey && this.zoom(event), { passive: false });
    this.lanes.addEventListener("scroll", () => this.lane && this.draw());
    this.axis.addEventListener("wheel", (event) => this.zoom(event), { passive: false });
    this.axis.addEventListener("pointerdown", (event) => this.scrub(event));
    this.axis.addEventListener("pointermove", (event) => this.scrub(event));
  }

  x(time) {
    const [low, high] = this.window;
    return LANE_LEFT + (this.span * (this.state.scale.shareOf(time ?? this.state.view.end) - low)) / (high - low);
  }

  shareAt(x) {
    const [low, high] = this.window;
    return low + (high - low) * clamp((x - LANE_LEFT) / this.span, 0, 1);
  }

  draw() {
    const { view, time, scale } = this.state, room = this.lanes.clientHeight;
    this.lane = clamp(Math.floor((room - 6) / view.agents.length), 14, 32);
    byId("all-lanes").style.height = `${this.lane * view.agents.length}px`;
    this.canvas.style.height = `${Math.min(this.lane * view.agents.length, room)}px`;
    const pen = new Pen(this.canvas), [low, high] = this.window;
    this.span = Math.max(pen.width - LANE_LEFT - LANE_RIGHT, 1);
    const labelWidth = Math.max(pen.measure(timeText(view, view.end), 10) + 24, 70);
    const ticks = scale.ticks(scale.timeAt(low), scale.timeAt(high), ((high - low) * labelWidth) / this.span);
    const first = Math.floor(this.lanes.scrollTop / this.lane);
    const inSight = view.agents.slice(first, first + room / this.lane + 2)
      .map((agent, row) => [agent, first + row, (first + row + 0.5) * this.lane - this.lanes.scrollTop]);
    this.crowded = inSight.some(([agent]) => this.visitsInSight(agent.visits).length * PIXELS_PER_MARK > this.span);
    for (const lane of inSight) this.drawName(pen, ...lane);
    pen.clip(LANE_LEFT - 8, 0, pen.width, pen.height);
    this.shade(pen, view.partitions.map(({ start, end }) => [start, end]), pen.height / 2, pen.height, { fill: AMBER, alpha: 0.13 });
    this.shade(pen, view.quiet, pen.height / 2, pen.height, { fill: FAINT, alpha: 0.16 });
    pen.lines(ticks.map((tick) => [[this.x(tick.time), 0], [this.x(tick.time), pen.height]]), { stroke: RULE });
    for (const lane of inSight) this.drawLane(pen, ...lane);
    pen.line([[this.x(time), 0], [this.x(time), pen.height]], { stroke: INK, width: 1.2 });
    this.drawAxis(ticks);
  }

  /** A band for each span of time, at least a pixel wide. */
  shade(pen, spans, y, height, style) {
    pen.paint(style, (context) => {
      for (const [start, end] of spans) {
        const left = this.x(start), width = Math.max(this.x(end) - left, 1);
        if (left < pen.width && left + width > 0) context.rect(left, y - height / 2, width, height);
      }
    });
  }

  drawAxis(ticks) {
    const { view, time } = this.state, pen = new Pen(this.axis), now = this.x(time);
    for (const { time: tick, label } of ticks) {
      pen.text(label, [Math.min(this.x(tick), pen.width - pen.measure(label, 10) / 2 - 2), 8], { align: "center", size: 10 });
    }
    if (view.events.length) pen.text("events", [14, 21], { size: 10 });
    pen.clip(LANE_LEFT - 8, 0, pen.width, pen.height);
    for (const [from, to] of view.quiet) pen.text("wait", [(this.x(from) + this.x(to)) / 2, 21], { align: "center", size: 10 });
    for (const { at, kind } of view.events) {
      const x = this.x(at);
      pen.line([[x, 17], [x + 4, 21], [x, 25], [x - 4, 21]], { fill: EVENT_COLOURS[kind] ?? BAD });
    }
    pen.line([[now, 15], [now, 28]], { stroke: INK, width: 1.2 });
  }

  drawName(pen, agent, index, y) {
    const fill = colourOf(index);
    if (isSame(this.state.selected, { kind: "agent", index })) pen.box(0, y - this.lane / 2, pen.width, this.lane, { fill, alpha: 0.1 });
    pen.text(pen.fitted(agent.id, LANE_LEFT - 22, 700), [14, y], { fill, weight: 700 });
  }

  drawLane(pen, agent, index, y) {
    const colour = colourOf(index);
    this.shade(pen, [[agent.joined ?? 0, null]], y, 1, { fill: RULE });
    this.shade(pen, agent.sorties, y, this.lane - 4, { fill: colour, alpha: 0.13 });
    this.shade(pen, agent.eclipses ?? [], y, this.lane, { fill: INK, alpha: 0.08 });
    this.shade(pen, this.contactsWithSelected(index), y + this.lane / 2 - 2, 2, { fill: GOOD });
    this.shade(pen, agent.moves, y, 2.5, { fill: colour, alpha: 0.45 });
    this.shade(pen, agent.outages, y, 8, { fill: BAD, alpha: 0.16 });
    if (agent.stuck !== null) this.shade(pen, [[agent.stuck, null]], y, 8, { fill: AMBER, alpha: 0.45 });
    this.drawVisits(pen, agent.visits, y, colour);
    for (const time of [...agent.broken, ...agent.outages.map(([start]) => start)]) {
      pen.cross([this.x(time), y], 3.5, { stroke: BAD, width: 2 });
    }
  }

  contactsWithSelected(index) {
    const { view, selected } = this.state;
    const hasCrosslinks = view.orbits && view.range !== null && selected?.kind === "agent" && selected.index !== index;
    return hasCrosslinks ? contactsOf(view, view.agents[selected.index], view.agents[index]) : [];
  }

  visitsInSight(visits) {
    return visits.filter(({ start, end }) => this.x(end) > LANE_LEFT - 8 && this.x(start) < LANE_LEFT + this.span + LANE_RIGHT);
  }

  drawVisits(pen, visits, y, colour) {
    const inSight = this.visitsInSight(visits);
    const isChosen = (visit) => isSame(this.state.selected, { kind: "task", index: visit.task });
    const { crowded } = this;
    if (crowded) this.shade(pen, inSight.map(({ start, end }) => [start, end]), y, this.lane / 2, { fill: colour });
    for (const visit of crowded ? inSight.filter(isChosen) : inSight) this.drawVisit(pen, visit, y, colour, isChosen(visit));
  }

  drawVisit(pen, visit, y, colour, chosen) {
    const half = Math.min(this.lane * 0.24, 5), left = this.x(visit.start), right = this.x(visit.end);
    const pill = (radius, style) => pen.paint(style, (context) => {
      const inset = Math.min(half, (right - left) / 2);
      context.arc(left + inset, y, radius, TURN / 4, -TURN / 4);
      context.arc(right - inset, y, radius, -TURN / 4, TURN / 4);
      context.closePath();
    });
    if (chosen) pill(half + 6, { fill: ACCENT, alpha: 0.25 });
    if (visit.joint) pill(half + 2, { fill: "white", stroke: INK });
    pill(half, visit.wasted ? { fill: "white", stroke: colour, width: 1.3 } : { fill: colour });
    if (visit.stopped) pen.line([[right, y - half - 3], [right, y + half + 3]], { stroke: BAD, width: 2 });
  }

  reveal(agent) {
    const { lanes } = this, top = agent * this.lane;
    if (top < lanes.scrollTop || top + this.lane > lanes.scrollTop + lanes.clientHeight) lanes.scrollTop = top - lanes.clientHeight / 2;
  }

  subjectAt({ offsetX: x, offsetY: y }) {
    const index = Math.floor((y + this.lanes.scrollTop) / this.lane), agent = this.state.view.agents[index];
    if (agent && x < LANE_LEFT - 8) return { kind: "agent", index };
    const apart = ({ start, end }) => Math.max(this.x(start) - x, x - this.x(end));
    const [visit] = agent?.visits.filter((one) => apart(one) <= 6).sort((one, other) => apart(one) - apart(other)) ?? [];
    return visit && { kind: "task", index: visit.task };
  }

  seek(x) {
    this.actions.seek(this.state.scale.timeAt(this.shareAt(x)));
  }

  click(event) {
    if (!this.lane) return;
    const subject = this.subjectAt(event);
    if (subject) this.actions.select(subject);
    else this.seek(event.offsetX);
  }

  scrub(event) {
    if (!this.lane) return;
    const near = this.state.view.events.filter(({ at }) => Math.abs(this.x(at) - event.offsetX) <= 5);
    showTip(event, near.slice(0, 5).map(({ text }) => text).join("; "));
    if (event.buttons) this.seek(event.offsetX);
  }

  zoom(event) {
    event.preventDefault();
    if (!this.lane) return;
    const [low, high] = this.window, fixed = this.shareAt(event.offsetX);
    const width = clamp((high - low) / wheelFactor(event), NARROWEST_WINDOW, 1);
    const from = clamp(fixed - ((fixed - low) * width) / (high - low), 0, 1 - width);
    this.window = [from, from + width];
    this.draw();
  }
}
