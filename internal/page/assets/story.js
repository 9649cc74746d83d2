// Player shows one story in an element, with a cursor that the reader moves.
class Player {
  // A live story is the explorer's, which has controls of its own.
  constructor(element, story, { live = false, chosen } = {}) {
    for (const key of ["steps", "ending", "waits", "vars"]) story[key] ??= [];
    Object.assign(this, { story, live, cursor: story.steps.length, span: story.tree ? 24 + Math.min(2 * story.actors.length, 400) : 40 });
    this.chosen = chosen ?? this.culprit();
    this.slider = html("input", { type: "range", min: 0, max: story.steps.length, "aria-label": "Step", oninput: () => this.seek(+this.slider.value) });
    this.position = html("b", { id: "position", role: "status" });
    [this.picture, this.state, this.steps] = [html("div", { class: "card" }), html("div", { class: "list" }), html("div", {})];
    const button = (text, title, onclick) => html("button", { title, "aria-label": title, onclick }, text);
    element.replaceChildren(...[
      !live && html("div", { class: "card controls" },
        button("|◀", "First (Home)", () => this.seek(0)), button("◀", "Back (←)", () => this.seek(this.cursor - 1)),
        button("▶", "Forward (→)", () => this.seek(this.cursor + 1)), button("▶|", "Last (End)", () => this.seek(Infinity)),
        this.slider, this.position, button("−", "Zoom out (-)", () => this.zoom(2)), button("+", "Zoom in (+)", () => this.zoom(0.5)),
        html("span", { class: "faint" }, "← → step, with Shift by 10 · Page keys by 100")),
      html("div", { class: "columns" },
        html("div", {}, this.picture, this.endingCard()),
        html("div", {},
          story.waits.some((wait) => wait.waits_for) && html("div", { class: "card" }, html("h2", {}, "Who waits for whom"), waitGraph(story.waits)),
          html("div", { class: "card" }, html("h2", {}, story.tree ? "Cores and assets" : story.net ? "Buffers" : "State"), this.state),
          html("div", { class: "card" }, html("h2", {}, "Steps"), this.steps))),
    ].filter(Boolean));
    this.render();
  }

  // culprit returns the member to look at first.
  culprit() {
    const { story } = this;
    if (!story.tree) return 0;
    const clocks = clocksAt(story, story.steps.length), outside = clocks.findIndex((_, i) => excess(story.tree, clocks, i) > 0);
    const waiting = story.waits.length ? story.actors.indexOf(story.waits[0].name) : -1;
    return [outside, waiting, story.ending.length ? story.steps.at(-1)?.actor : 0, 0].find((i) => i >= 0);
  }

  endingCard() {
    const { ending, waits } = this.story;
    const reasons = waits.slice(0, 50).map((wait) => `${wait.name} ${wait.waits_for ? "waits for " + wait.waits_for.join(", ") : "is blocked"}${wait.reason ? ": " + wait.reason : ""}`);
    const lines = [...ending.slice(0, 1), ...reasons, ...ending.slice(1)];
    return lines.length > 0 && html("div", { class: "card ending" }, html("h2", {}, "✕ At the end"), html("ul", {}, lines.map((line) => html("li", {}, line))));
  }

  seek(cursor) {
    this.cursor = Math.max(0, Math.min(cursor, this.story.steps.length));
    this.render();
  }

  zoom(factor) {
    this.span = Math.max(8, Math.min(Math.round(this.span * factor), Math.max(this.story.steps.length, 8)));
    this.render();
  }

  // press handles a key, and reports whether it was one of the player's.
  press(event) {
    const move = moveOf(event), factor = { "-": 2, "+": 0.5, "=": 0.5 }[event.key];
    if (move) this.seek(this.cursor + move);
    if (factor) this.zoom(factor);
    return Boolean(move || factor);
  }

  render() {
    const { story, cursor, span } = this, total = story.steps.length;
    const from = Math.max(0, Math.min(cursor - Math.floor(span * 0.7), total - span));
    const view = { cursor, from, to: Math.min(from + span, total), chosen: this.chosen };
    this.slider.value = cursor;
    this.position.textContent = `step ${stepNumber(story, cursor)} of ${stepNumber(story, total)}`;
    if (story.tree) this.picture.replaceChildren(staircases(story, view), this.live ? "" : lagOverview(story, view, (i) => this.seek(i)));
    else this.picture.replaceChildren(spaceTime(story, view));
    const rows = story.tree ? this.treeRows() : [...this.bufferRows(), ...this.varRows()];
    this.state.replaceChildren(...rows);
    const current = this.state.querySelector(".current");
    if (current) this.state.scrollTop = current.offsetTop - this.state.clientHeight / 2;
    const first = Math.max(0, Math.min(cursor - 5, total - 8));
    this.steps.replaceChildren(...story.steps.slice(first, first + 8).map((step, k) =>
      html("button", { class: first + k + 1 === cursor ? "row current" : "row", title: step.text, onclick: () => this.seek(first + k + 1) },
        html("span", { class: "faint" }, stepNumber(story, first + k + 1)), html("span", {}, step.text), html("span", {}, step.stamp ?? ""))));
  }

  // around returns at most 300 indices, near the one of interest.
  around(count, index) {
    const first = Math.max(0, Math.min(index - 150, count - 300));
    return Array.from({ length: Math.min(count, 300) }, (_, k) => first + k);
  }

  treeRows() {
    const { story } = this, { members } = story.tree, clocks = clocksAt(story, this.cursor);
    const depth = (i) => (i === 0 ? 0 : 1 + depth(members[i].parent));
    const choose = (i) => () => { this.chosen = i; this.render(); };
    return this.around(members.length, this.chosen).map((i) =>
      html("button", { class: i === this.chosen ? "row current" : "row", title: story.actors[i], onclick: choose(i) },
        html("span", { style: `padding-left: ${Math.min(depth(i), 10) * 12}px` }, `${members[i].max_delay ? "◆" : "○"} ${story.actors[i]}`),
        excess(story.tree, clocks, i) > 0 && html("span", { class: "bad" }, "✕"),
        html("span", {}, clocks[i].gone ? "left" : clocks[i].stamp)));
  }

  bufferRows() {
    const { story, cursor } = this, step = story.steps[cursor - 1];
    if (!story.net) return [];
    const held = story.net.inputs.map(() => []), touched = step?.takes ?? step?.sends?.[0];
    for (const m of messagesOf(story)) if (m.sent <= cursor && cursor < m.taken) held[m.input].push(m.stamp);
    return this.around(held.length, touched ?? 0).map((i) => {
      const { flow, to, capacity } = story.net.inputs[i], n = held[i].length;
      const slots = capacity <= 8 ? "■".repeat(n) + "□".repeat(Math.max(capacity - n, 0)) : `${n}/${capacity}`;
      return html("div", { class: i === touched ? "row current" : "row", title: held[i].join(", ") },
        html("span", {}, `${flow} at ${story.actors[to]}`), html("span", { class: "faint" }, held[i].slice(0, 3).join(", ")), html("span", {}, (n >= capacity ? "full " : "") + slots));
    });
  }

  varRows() {
    const { story, cursor } = this, values = story.vars.map((v) => v.value);
    for (let i = 0; i < cursor; i++) for (const set of story.steps[i].set ?? []) values[set.var] = set.value;
    const changed = (story.steps[cursor - 1]?.set ?? []).map((set) => set.var);
    return this.around(values.length, changed[0] ?? 0).map((i) =>
      html("div", { class: changed.includes(i) && !story.net ? "row current" : "row", title: values[i] }, html("span", {}, story.vars[i].name), html("span", {}, values[i])));
  }
}

const isShortcut = (event) => !(event.ctrlKey || event.metaKey || event.altKey || event.target.matches?.("textarea, select, input:not([type=range])"));

// moveOf returns by how many steps a key moves a cursor, if it does.
function moveOf({ key, shiftKey }) {
  const stride = shiftKey ? 10 : 1;
  return { ArrowLeft: -stride, ArrowRight: stride, PageUp: -100, PageDown: 100, Home: -Infinity, End: Infinity }[key];
}
