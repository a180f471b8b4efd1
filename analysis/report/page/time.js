// How times are written, and where each lies along the slider and the timeline.

const QUIET_SHARE = 0.04; // of the whole length, for a wait of any length
const CLOCK_STEPS = [1, 2, 5, 10, 15, 30, 60, 120, 300, 600, 900, 1800, 3600, 7200, 10800, 21600, 43200, 86400];
const DAY = 86400;

/** A clock time if the scenario has a start. Real places have their times in seconds; otherwise the unit is the user's. */
function timeText(view, time, step = 1) {
  const date = view.clock && new Date(1000 * Math.round(view.clock.zero + time));
  if (!date || !(date.getUTCFullYear() < 10000)) {
    const digits = step < 1 ? { maximumFractionDigits: 6 } : null;
    return `${digits ? time.toLocaleString("en", digits) : number(time)}${view.geo ? " s" : ""}`;
  }
  const text = date.toISOString(), otherDay = Math.floor(date / 1000 / DAY) !== Math.floor(view.clock.zero / DAY);
  return (otherDay ? `${text.slice(5, 10)} ` : "") + text.slice(11, step < 60 ? 19 : 16);
}

/** Mission time against a share of the whole, from 0 to 1. Long waits are folded up. */
class TimeScale {
  constructor(view) {
    const end = view.end || 1, folded = view.quiet.reduce((sum, [from, to]) => sum + to - from, 0);
    const rate = (1 - QUIET_SHARE * view.quiet.length) / (end - folded);
    this.view = view;
    this.knots = [[0, 0]];
    [...view.quiet.flat(), end].forEach((time, index) => {
      const [before, share] = this.knots.at(-1);
      this.knots.push([time, share + (index % 2 ? QUIET_SHARE : (time - before) * rate)]);
    });
  }

  shareOf(time) {
    return this.convert(time, 0);
  }

  timeAt(share) {
    return share >= 1 ? this.view.end : clamp(this.convert(share, 1), 0, this.view.end);
  }

  convert(value, axis) {
    const next = this.knots.findIndex((knot, index) => index && (value <= knot[axis] || index === this.knots.length - 1));
    const [from, to] = [this.knots[next - 1], this.knots[next]];
    return from[1 - axis] + ((to[1 - axis] - from[1 - axis]) * (value - from[axis])) / (to[axis] - from[axis]);
  }

  /** Round times between two others, at least `apart` of the whole from each other, and none inside a fold. */
  ticks(low, high, apart) {
    const { view, knots } = this, least = (apart * knots[1][0]) / knots[1][1], zero = view.clock?.zero ?? 0;
    const step = view.clock ? CLOCK_STEPS.find((seconds) => seconds >= least) ?? DAY * roundStep(least / DAY) : roundStep(least);
    const stretches = knots.flatMap(([from], index) => (index % 2 ? [] : [[Math.max(from, low), Math.min(knots[index + 1][0], high)]]));
    const times = stretches.flatMap(([from, to]) => multiples(step, from + zero, to + zero).map((time) => time - zero));
    const isClear = (time, index) => index === times.length - 1 || this.shareOf(times[index + 1]) - this.shareOf(time) > 0.9 * apart;
    return times.filter(isClear).map((time) => ({ time, label: timeText(view, time, step) }));
  }
}
