// How agreement was reached: the utility that the agents expect, above the number of plans that they hold.

const CHART_LEFT = 54, CHART_RIGHT = 16, CHART_BOTTOM = 22;

class AgreementChart {
  constructor(state, actions) {
    Object.assign(this, { state, canvas: byId("agreement"), pointer: null });
    const point = (x) => {
      this.pointer = x;
      if (state.view) this.draw();
    };
    this.canvas.addEventListener("pointermove", (event) => point(event.offsetX));
    this.canvas.addEventListener("pointerleave", () => point(null));
    this.canvas.addEventListener("click", () => this.shown && this.shown.at !== null && actions.seek(this.shown.at));
  }

  draw() {
    const { history, quiet_history: quiet } = this.state.view, pen = new Pen(this.canvas);
    if (!history.length) {
      byId("sample").textContent = "";
      pen.text("No history has been recorded.", [pen.width / 2, pen.height / 2], { align: "center", size: 12 });
      return;
    }
    const last = history.at(-1).seconds, span = Math.max(0.97 * (pen.width - CHART_LEFT - CHART_RIGHT), 1);
    const scale = new TimeScale({ end: last, quiet }), labelWidth = pen.measure(`${number(last)} s`, 10) + 24;
    this.x = (seconds) => CHART_LEFT + span * scale.shareOf(seconds);
    const floor = pen.height - CHART_BOTTOM, divide = floor * 0.58;
    for (const [from, to] of quiet) pen.box(this.x(from), 18, this.x(to) - this.x(from), floor - 18, { fill: FAINT, alpha: 0.16 });
    for (const { time, label } of scale.ticks(0, last, labelWidth / span)) {
      pen.line([[this.x(time), 18], [this.x(time), floor]], { stroke: RULE });
      pen.text(`${label} s`, [this.x(time), floor + 11], { align: "center", size: 10 });
    }
    this.drawPlot(pen, 20, divide - 6, [["utility", "expected utility", ACCENT]]);
    this.drawPlot(pen, divide + 16, floor, [["agreed", "agents agreed", GOOD], ["views", "different plans held", WARN]]);
    this.drawCursor(pen, floor);
  }

  drawPlot(pen, top, bottom, series) {
    const values = this.state.view.history.flatMap((sample) => series.map(([key]) => sample[key]));
    const low = values.reduce((least, value) => Math.min(least, value), 0);
    const high = values.reduce((most, value) => Math.max(most, value), 0) || 1;
    const y = (value) => bottom - ((bottom - top) * (value - low)) / (high - low);
    for (const value of [low, high]) pen.text(number(value), [CHART_LEFT - 7, y(value)], { align: "right", size: 10 });
    let left = CHART_LEFT;
    for (const [key, title, colour] of series) {
      this.drawSteps(pen, key, colour, y);
      pen.text(title, [left, top - 9], { fill: colour, size: 10.5, weight: 600, halo: "white" });
      left += pen.measure(title, 10.5, 600) + 14;
    }
  }

  drawSteps(pen, key, colour, y) {
    const { history } = this.state.view, right = pen.width - CHART_RIGHT;
    const steps = history.flatMap((sample, index) => {
      const until = index + 1 < history.length ? this.x(history[index + 1].seconds) : right;
      return [[this.x(sample.seconds), y(sample[key])], [until, y(sample[key])]];
    });
    pen.line([[steps[0][0], y(0)], ...steps, [right, y(0)]], { fill: colour, alpha: 0.12 });
    pen.line(steps, { stroke: colour, width: 1.4 });
  }

  /** The sample under the pointer, or else the one at the time of the map. */
  drawCursor(pen, floor) {
    const { view, time } = this.state;
    const reached = (sample) => (this.pointer === null ? (sample.at ?? 0) <= time : this.x(sample.seconds) <= this.pointer);
    const { seconds, utility, views, agreed } = (this.shown = view.history.findLast(reached) ?? view.history[0]);
    pen.line([[this.x(seconds), 18], [this.x(seconds), floor]], { stroke: INK, alpha: 0.7 });
    const plans = `${views} plan${views === 1 ? "" : "s"}`;
    byId("sample").textContent = `at ${number(seconds)} s: utility ${number(utility)}, ${plans}, ${agreed} agreed`;
  }
}
