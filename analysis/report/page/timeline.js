// One lane per agent, under an axis that carries the events.

const LANE_LEFT = 104, LANE_RIGHT = 22;
const EVENT_COLOURS = { task: ACCENT, cancel: MUTED, restart: GOOD, heal: GOOD, partition: WARN };

class Timeline {
  constructor(state, actions) {
    Object.assign(this, { state, actions, canvas: byId("timeline"), axis: byId("axis") });
    this.canvas.addEventListener("click", (event) => this.click(event));
    this.canvas.addEventListener("pointermove", (event) => showTip(event, state.view && tipFor(state.view, this.subjectAt(event))));
    this.axis.addEventListener("pointerdown", (event) => this.scrub(event));
    this.axis.addEventListener("pointermove", (event) => this.scrub(event));
  }

  x(time) {
    return LANE_LEFT + (this.span * (time ?? this.state.view.end)) / (this.state.view.end || 1);
  }

  draw() {
    const { view, time } = this.state, room = byId("lanes").clientHeight - 6;
    this.lane = clamp(Math.floor(room / view.agents.length), 14, 32);
    this.canvas.style.height = `${this.lane * view.agents.length}px`;
    const pen = new Pen(this.canvas);
    this.span = Math.max(pen.width - LANE_LEFT - LANE_RIGHT, 1);
    const ticks = multiples(roundStep(((view.end || 1) * 70) / this.span), 0, view.end);
    for (const { start, end } of view.partitions) {
      pen.box(this.x(start), 0, this.x(end) - this.x(start), pen.height, { fill: "#f59e0b", alpha: 0.13 });
    }
    pen.lines(ticks.map((tick) => [[this.x(tick), 0], [this.x(tick), pen.height]]), { stroke: RULE });
    view.agents.forEach((agent, index) => this.drawLane(pen, agent, index));
    pen.line([[this.x(time), 0], [this.x(time), pen.height]], { stroke: INK, width: 1.2 });
    this.drawAxis(ticks);
  }

  drawAxis(ticks) {
    const { view, time } = this.state, pen = new Pen(this.axis), now = this.x(time);
    for (const tick of ticks) pen.text(timeText(view, tick), [this.x(tick), 8], { align: "center", size: 10 });
    if (view.events.length) pen.text("events", [14, 21], { size: 10 });
    for (const { at, kind } of view.events) {
      const x = this.x(at);
      pen.line([[x, 17], [x + 4, 21], [x, 25], [x - 4, 21]], { fill: EVENT_COLOURS[kind] ?? BAD });
    }
    pen.line([[now, 15], [now, 28]], { stroke: INK, width: 1.2 });
  }

  drawLane(pen, agent, index) {
    const { selected } = this.state, colour = colourOf(index), y = (index + 0.5) * this.lane;
    if (isSame(selected, { kind: "agent", index })) pen.box(0, y - this.lane / 2, pen.width, this.lane, { fill: colour, alpha: 0.1 });
    pen.text(pen.fitted(agent.id, LANE_LEFT - 22, 700), [14, y], { fill: colour, weight: 700 });
    const stretch = (start, end) => [[this.x(start), y], [this.x(end), y]];
    const legs = agent.track.slice(1).map((fix, leg) => [agent.track[leg], fix]);
    const moves = legs.filter(([from, to]) => from[1] !== to[1] || from[2] !== to[2]);
    pen.line(stretch(0, null), { stroke: RULE });
    pen.lines(moves.map(([from, to]) => stretch(from[0], to[0])), { stroke: colour, width: 2.5, alpha: 0.45 });
    for (const [start, end] of agent.outages) {
      pen.box(this.x(start), y - 4, this.x(end) - this.x(start), 8, { fill: BAD, alpha: 0.16 });
    }
    for (const visit of agent.visits) this.drawVisit(pen, visit, y, colour);
    for (const time of [...agent.broken, ...agent.outages.map(([start]) => start)]) {
      pen.cross([this.x(time), y], 3.5, { stroke: BAD, width: 2 });
    }
  }

  drawVisit(pen, visit, y, colour) {
    const half = Math.min(this.lane * 0.24, 5), left = this.x(visit.start), right = this.x(visit.end);
    const pill = (radius, style) => pen.paint(style, (context) => {
      const inset = Math.min(half, (right - left) / 2);
      context.arc(left + inset, y, radius, TURN / 4, -TURN / 4);
      context.arc(right - inset, y, radius, -TURN / 4, TURN / 4);
      context.closePath();
    });
    if (isSame(this.state.selected, { kind: "task", index: visit.task })) pill(half + 6, { fill: ACCENT, alpha: 0.25 });
    if (visit.joint) pill(half + 2, { fill: "white", stroke: INK });
    pill(half, visit.wasted ? { fill: "white", stroke: colour, width: 1.3 } : { fill: colour });
  }

  reveal(agent) {
    const lanes = byId("lanes"), top = agent * this.lane;
    if (top < lanes.scrollTop || top + this.lane > lanes.scrollTop + lanes.clientHeight) lanes.scrollTop = top - lanes.clientHeight / 2;
  }

  timeAt(x) {
    return clamp((x - LANE_LEFT) / this.span, 0, 1) * this.state.view.end;
  }

  subjectAt({ offsetX: x, offsetY: y }) {
    const index = Math.floor(y / this.lane), agent = this.state.view.agents[index];
    if (agent && x < LANE_LEFT - 8) return { kind: "agent", index };
    const visit = agent?.visits.find(({ start, end }) => this.x(start) - 6 <= x && x <= this.x(end) + 6);
    return visit && { kind: "task", index: visit.task };
  }

  click(event) {
    if (!this.lane) return;
    const subject = this.subjectAt(event);
    if (subject) this.actions.select(subject);
    else this.actions.seek(this.timeAt(event.offsetX));
  }

  scrub(event) {
    if (!this.lane) return;
    const near = this.state.view.events.filter(({ at }) => Math.abs(this.x(at) - event.offsetX) <= 5);
    showTip(event, near.slice(0, 5).map(({ text }) => text).join("; "));
    if (event.buttons) this.actions.seek(this.timeAt(event.offsetX));
  }
}
