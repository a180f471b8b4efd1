// The side panel: an overview, what a search finds, or the explanation of one task or agent.

const MOST_CHIPS = 150, MOST_EVENTS = 200;

class Panel {
  constructor(state, actions) {
    Object.assign(this, { state, actions, node: byId("panel"), unfolded: new Set() });
    byId("back").onclick = () => actions.select(null);
    byId("find").oninput = () => this.draw();
    byId("find").onkeydown = ({ key, target }) => {
      if (key === "Enter" && target.value.trim()) this.node.querySelector(".chips button")?.click();
    };
  }

  draw() {
    const { view, selected } = this.state, query = byId("find").value.trim().toLowerCase();
    if (!view) return;
    byId("back").hidden = !selected && !query;
    const fresh = element("div", {}, ...(query ? this.found(query) : selected ? this.explanation(selected) : this.overview()));
    // A live page draws every second. Leaving an unchanged panel alone keeps the user's focus and selection.
    if (!fresh.isEqualNode(this.node.firstChild)) this.node.replaceChildren(fresh);
  }

  subjects(kind, wanted = () => true) {
    const items = kind === "task" ? this.state.view.tasks : this.state.view.agents;
    return items.flatMap((item, index) => (wanted(item) ? [{ kind, index }] : []));
  }

  chips(subjects) {
    const chips = subjects.slice(0, MOST_CHIPS).map((subject) => {
      const item = itemOf(this.state.view, subject);
      const chip = element("button", { className: subject.kind, onclick: () => this.actions.select(subject) }, item.id);
      if (subject.kind === "agent") {
        chip.prepend(element("i", { className: "key" }));
        chip.firstChild.style.background = colourOf(subject.index);
        chip.title = item.sensors.join("+");
      }
      return chip;
    });
    return element("div", { className: "chips" }, ...chips, ...leftOut(subjects.length - chips.length, "search for them"));
  }

  found(query) {
    const matches = ({ id }) => id.toLowerCase().includes(query);
    const length = (subject) => itemOf(this.state.view, subject).id.length;
    const subjects = [...this.subjects("agent", matches), ...this.subjects("task", matches)];
    subjects.sort((one, other) => length(one) - length(other));
    return [subjects.length ? this.chips(subjects) : element("p", { className: "aside" }, "No task or agent has such an id.")];
  }

  overview() {
    const { view } = this.state;
    const faults = element("div", { className: "verdict failure" }, "The check found faults:", bullets(view.faults));
    return [
      element("h2", {}, view.headline),
      ...view.notes.map((note) => element("p", {}, note)),
      ...(view.faults.length ? [faults] : []),
      element("p", { className: "aside" }, "Click any task or agent to see why it fared as it did."),
      element("h3", {}, "Tasks"),
      ...Object.entries(view.reasons).flatMap(([reason, text]) => this.group(reason, text)),
      element("h3", {}, "Agents"),
      this.chips(this.subjects("agent")),
      ...this.events(),
    ];
  }

  group(reason, text) {
    const subjects = this.subjects("task", (task) => task.reason === reason);
    if (!subjects.length) return [];
    const bar = element("span", { className: `bar ${reason}` });
    bar.style.width = `${(100 * subjects.length) / this.state.view.tasks.length}%`;
    const summary = element("summary", {}, element("span", {}, text), bar, element("b", {}, number(subjects.length)));
    const ontoggle = ({ target }) => (target.open ? this.unfolded.add(reason) : this.unfolded.delete(reason));
    return [element("details", { open: this.unfolded.has(reason), ontoggle }, summary, this.chips(subjects))];
  }

  events() {
    const { view } = this.state;
    if (!view.events.length) return [];
    // Where there are too many, new tasks make way for failures and partitions.
    const shown = view.events.length > MOST_EVENTS ? view.events.filter(({ kind }) => kind !== "task") : view.events;
    const rows = shown.slice(0, MOST_EVENTS).map((event) => {
      const kind = ["task", "agent"].find((key) => Number.isInteger(event[key]));
      const onclick = () => {
        this.actions.seek(event.at);
        if (kind) this.actions.select({ kind, index: event[kind] });
      };
      return [timeText(view, event.at), element("button", { className: "name", onclick }, event.text)];
    });
    return [element("h3", {}, "Events"), table(["Time", "What happened"], rows), ...leftOut(view.events.length - rows.length, "see the timeline")];
  }

  explanation(subject) {
    const item = itemOf(this.state.view, subject), why = item.why ?? this.state.explanation;
    const title = element("h2", {}, `${subject.kind === "task" ? "Task" : "Agent"} ${item.id}`);
    if (!why) return [title];
    return [
      title,
      element("p", { className: "aside" }, why.facts),
      element("div", { className: `verdict ${item.reason ?? "agent"}` }, why.headline),
      bullets(why.notes),
      ...why.tables.flatMap((data) => this.linkedTable(data)),
    ];
  }

  linkedTable({ title, columns, rows, total }) {
    const kind = columns[0].toLowerCase();
    const link = (id) => {
      const onclick = () => this.actions.select(this.subjects(kind, (item) => item.id === id)[0]);
      return element("button", { className: "name", onclick }, id);
    };
    const linked = rows.map(([id, ...cells]) => [link(id), ...cells]);
    return [element("h3", {}, title), table(columns, linked), ...leftOut(total - rows.length, "covey explain lists all")];
  }
}

const bullets = (texts) => element("ul", {}, ...texts.map((text) => element("li", {}, text)));
const leftOut = (count, cure) => (count ? [element("p", { className: "aside" }, `and ${number(count)} more: ${cure}`)] : []);

function table(columns, rows) {
  const row = (tag, cells) => element("tr", {}, ...cells.map((cell) => element(tag, {}, cell)));
  return element("table", {}, row("th", columns), ...rows.map((cells) => row("td", cells)));
}
