// Every satellite's charge over the mission, as a share of its capacity. The selected one stands out.

function drawBatteries({ view, time, selected, scale }) {
  const pen = new Pen(byId("battery")), top = 12, floor = pen.height - CHART_BOTTOM;
  const span = Math.max(pen.width - CHART_LEFT - CHART_RIGHT, 1);
  const x = (at) => CHART_LEFT + span * Math.min(scale.shareOf(at), 1), y = (share) => floor - (floor - top) * share;
  for (const share of [0, 0.5, 1]) {
    pen.line([[x(0), y(share)], [x(view.end), y(share)]], { stroke: RULE });
    pen.text(`${100 * share}%`, [CHART_LEFT - 7, y(share)], { align: "right", size: 10 });
  }
  for (const { time: at, label } of scale.ticks(0, view.end, 90 / span)) {
    pen.text(label, [x(at), floor + 11], { align: at === view.end ? "right" : "center", size: 10 });
  }
  const focus = selected?.kind === "agent" ? selected.index : null;
  view.agents.forEach(({ battery }, index) => {
    const style = { stroke: colourOf(index), width: index === focus ? 2 : 1, alpha: index === focus ? 1 : focus === null ? 0.55 : 0.12 };
    if (battery) pen.line(battery.curve.map(([at, charge]) => [x(at), y(charge / battery.capacity)]), style);
  });
  pen.line([[x(time), top], [x(time), floor]], { stroke: INK, alpha: 0.7 });
  const shown = (focus === null ? view.agents : [view.agents[focus]]).filter(({ battery }) => battery);
  const charges = shown.map(({ id, battery }) => ({ id, charge: positionAt(battery.curve, time)[0], capacity: battery.capacity }));
  const [lowest] = charges.sort((one, other) => one.charge / one.capacity - other.charge / other.capacity);
  const text = lowest && `${focus === null ? "lowest: " : ""}${lowest.id}, ${number(lowest.charge)} of ${number(lowest.capacity)} Wh`;
  byId("sample").textContent = text ?? "";
}
