// The page's state, its header and its controls.

const PLAY_MS = 20000; // a whole result, at normal pace
const MOST_LINKS_AT_FIRST = 300;

const state = { view: null, scale: null, time: 0, selected: null, explanation: null, playing: false };
const actions = { redrawMap, select, seek };
const fleetMap = new FleetMap(state, actions);
const timeline = new Timeline(state, actions);
const chart = new AgreementChart(state, actions);
const panel = new Panel(state, actions);
let drawing = null, drawnAt = null, onlyTheMap = true;

function redrawMap() {
  if (state.view) drawing ??= requestAnimationFrame(draw);
}

function redraw() {
  onlyTheMap = false;
  redrawMap();
}

function draw(now) {
  const { view, scale } = state;
  drawing = null;
  if (state.playing) {
    const part = ((now - (drawnAt ?? now)) * Number(byId("pace").value)) / PLAY_MS;
    state.time = scale.timeAt(scale.shareOf(state.time) + part);
    state.playing = state.time < view.end;
  }
  drawnAt = state.playing ? now : null;
  fleetMap.draw();
  if (!onlyTheMap) {
    timeline.draw();
    drawChart();
    drawControls();
  }
  onlyTheMap = true;
  if (state.playing) redraw();
}

function drawChart() {
  const shown = byId("chart").value;
  for (const name of ["agreement", "battery"]) byId(name).hidden = name !== shown;
  if (shown === "battery") drawBatteries(state);
  else chart.draw();
}

function drawControls() {
  const { view, scale, time, playing } = state, slider = byId("time");
  slider.value = view.end ? slider.max * scale.shareOf(time) : slider.max;
  slider.ariaValueText = timeText(view, time);
  byId("clock").textContent = `${timeText(view, time)} / ${timeText(view, view.end)}`;
  byId("play").textContent = playing ? "Pause" : "Play";
  const split = partitionAt(view, time);
  const recent = view.events.findLast(({ at }) => at <= time && time < view.end && scale.shareOf(time) - scale.shareOf(at) < 0.04);
  const notice = recent?.text ?? (split && `The network is split, since ${timeText(view, split.start)}`);
  Object.assign(byId("notice"), { hidden: !notice, textContent: notice ?? "" });
}

function seek(time) {
  Object.assign(state, { time: clamp(time, 0, state.view.end), playing: false });
  redraw();
}

function playOrPause() {
  if (!state.view) return;
  state.playing = !state.playing;
  if (state.playing && state.time >= state.view.end) state.time = 0;
  redraw();
}

function select(subject) {
  if (!state.view) return;
  Object.assign(state, { selected: subject ?? null, explanation: null });
  byId("find").value = "";
  if (subject) {
    const item = itemOf(state.view, subject);
    fleetMap.camera.reveal(item.at ?? placeOf(state.view, item, state.time));
    timeline.reveal(subject.kind === "agent" ? subject.index : item.team[0]);
  }
  panel.draw();
  panel.node.scrollTop = 0;
  updateExplanation();
  redraw();
}

async function updateExplanation() {
  const { view, selected } = state;
  if (!selected || !view.running) return;
  const explanation = await fetchExplanation(selected.kind, itemOf(view, selected).id);
  if (explanation && isSame(selected, state.selected)) {
    state.explanation = explanation;
    panel.draw();
  }
}

function showBadge(text, tone) {
  Object.assign(byId("state"), { textContent: text, className: `badge ${tone}` });
}

function drawHeader(view) {
  document.title = `${view.name} · covey`;
  byId("name").textContent = view.name;
  byId("kind").textContent = `${view.kind} · ${view.method}`;
  if (view.running) showBadge("live", "live");
  else if (view.cut_short) showBadge("cut short", "warn");
  else if (!view.converged) showBadge("not agreed", "bad");
  else if (view.faults.length) showBadge("fails the check", "bad");
  else showBadge("agreed and checked", "good");
  const figure = ([label, value]) => element("div", {}, element("dt", {}, label), element("dd", {}, value));
  byId("figures").replaceChildren(...view.figures.map(figure));
}

/** Keys and controls that this result has no use for stay hidden. */
function showKeys(view) {
  const has = {
    plane: !view.orbits, orbits: view.orbits, table: view.places, zones: view.zones.length,
    order: view.order.length, rules: view.order.length || view.tasks.some((task) => task.group),
    sorties: view.agents.some((agent) => agent.sorties.length), stuck: view.agents.some((agent) => agent.stuck !== null),
    batteries: view.agents.some((agent) => agent.battery), contacts: view.orbits && view.range !== null, land: view.orbits?.land.length,
    cancelled: view.tasks.some((task) => task.cancelled !== null), partitions: view.partitions.length,
    failures: view.agents.some((agent) => agent.outages.length || agent.broken.length),
  };
  for (const node of document.querySelectorAll("[data-with]")) node.hidden = !has[node.dataset.with];
  byId("chart").disabled = !has.batteries;
}

/** With the slider at its end, a live page moves on with the fleet. Anywhere else, it stays. */
function show(view) {
  const before = state.view, { selected } = state;
  if (!before) byId("show-links").checked = linksAt(view, 0).working.length <= MOST_LINKS_AT_FIRST;
  if (!before && view.agents.some((agent) => agent.battery)) byId("chart").value = "battery";
  if (selected && itemOf(view, selected)?.id !== itemOf(before, selected).id) state.selected = null;
  Object.assign(state, { view, scale: new TimeScale(view), time: !before || state.time >= before.end ? view.end : Math.min(state.time, view.end) });
  drawHeader(view);
  showKeys(view);
  panel.draw();
  updateExplanation();
  redraw();
}

byId("play").onclick = playOrPause;
byId("time").oninput = ({ target }) => state.view && seek(state.scale.timeAt(target.value / target.max));
for (const box of document.querySelectorAll(".layers input, #chart")) box.onchange = redraw;
for (const canvas of document.querySelectorAll("canvas")) canvas.addEventListener("pointerleave", (event) => showTip(event));
document.addEventListener("keydown", (event) => {
  if (event.key === "Escape") select(null);
  if (event.key === " " && event.target === document.body) {
    event.preventDefault();
    playOrPause();
  }
});
new ResizeObserver(redraw).observe(document.querySelector("main"));

const stored = JSON.parse(byId("data").textContent);
if (stored) show(stored);
else follow(show, () => showBadge("connection lost", "bad"));
