// The explorer. The server has the state; each call returns the view to show.
const byId = (id) => document.getElementById(id);
let current, player, playing = false;
let queue = Promise.resolve();

// call sends requests one at a time, so that views arrive in order.
function call(name, body = {}) {
  const send = async () => {
    try {
      const response = await fetch(`api/${name}`, { method: "POST", body: body instanceof Blob ? body : JSON.stringify(body) });
      if (!response.ok) throw new Error(await response.text());
      byId("error").hidden = true;
      return response;
    } catch (error) {
      setPlaying(false);
      byId("error").textContent = error instanceof TypeError ? "takt explore is no longer running." : error.message;
      byId("error").hidden = false;
    }
  };
  return (queue = queue.then(send));
}

async function act(name, body) {
  const response = await call(name, body);
  if (response) show(await response.json());
}

function show(view) {
  current = view;
  byId("settings").hidden = view.session !== null;
  byId("session").hidden = byId("counter").hidden = view.session === null;
  if (view.session === null) return showSettings(view.settings);
  const { events, time, path, story, properties, actors, remark } = view.session;
  byId("counter").textContent = `${BigInt(events).toLocaleString("en")} event${events === "1" ? "" : "s"}${time ? " · " + time : ""}`;
  // A short run is in the address, so that a link or a reload leads back to it.
  history.replaceState(null, "", path === null ? location.pathname : `#${path.join(".")}`);
  byId("undo").disabled = byId("restart").disabled = events === "0";
  byId("random").disabled = byId("play").disabled = !view.session.can_move;
  if (remark) setPlaying(false);
  byId("actors").replaceChildren(...actors.map(actorCard), view.session.more_actors ? html("p", { class: "faint" }, `and ${view.session.more_actors} more; filter to see them`) : "");
  byId("properties").replaceChildren(remark ? html("p", { id: "remark" }, html("b", {}, remark)) : "", ...properties.map(propertyRow));
  player = new Player(byId("story"), story, { live: true, chosen: player?.chosen < story.actors.length ? player.chosen : undefined });
}

const hues = new Map([["ready", "var(--c2)"], ["blocked", "var(--c1)"]]);

function actorCard({ name, state, enabled, waits_for, reason }) {
  if (!hues.has(state)) hues.set(state, hue([0, 3, 4, 5, 2, 1][(hues.size - 2) % 6]));
  const label = (action) => (action === name ? "step" : action.startsWith(name + ": ") ? action.slice(name.length + 2) : action);
  return html("div", { class: "actor", style: `--hue: ${hues.get(state)}` },
    html("b", {}, name), html("span", { class: "faint" }, ` ${state}`),
    html("div", {}, (enabled ?? []).map((action) => html("button", { "data-action": action.name, onclick: () => act("step", { actions: [action.index] }) }, label(action.name)))),
    !enabled && html("p", {}, (waits_for ? `waits for ${waits_for.join(", ")}` : "has no enabled step") + (reason ? `: ${reason}` : "")));
}

function propertyRow({ name, text, broken }) {
  return html("div", { class: "property", title: text },
    html("span", { class: broken ? "bad" : "" }, broken ? `✕ ${name} is violated here` : name),
    html("button", { "data-property": name, onclick: () => act("jump", { property: name }) }, "find a trace"));
}

function showSettings(settings) {
  byId("fields").replaceChildren(...settings.map(({ name, help, value, kind, choices }) => {
    const input = kind === "text" ? html("textarea", { name, rows: 18, spellcheck: "false" })
      : choices ? html("select", { name }, choices.map((choice) => html("option", {}, choice)))
      : html("input", { name, type: kind === "bool" ? "checkbox" : "text" });
    Object.assign(input, { value, checked: value === "true" });
    return html("label", { class: kind === "text" ? "wide" : "" }, name, input, html("span", { class: "faint" }, help));
  }));
}

function setPlaying(on) {
  playing = on;
  byId("play").textContent = on ? "Pause" : "Play";
}

async function togglePlay() {
  setPlaying(!playing);
  const run = (togglePlay.run = {});
  while (playing && run === togglePlay.run) {
    await act("play", { steps: +byId("pace").value });
    await new Promise((resolve) => setTimeout(resolve, 120));
  }
}

byId("settings").onsubmit = (event) => {
  event.preventDefault();
  const inputs = [...byId("fields").querySelectorAll("[name]")];
  act("start", { seed: +byId("seed").value, settings: Object.fromEntries(inputs.map((i) => [i.name, i.type === "checkbox" ? String(i.checked) : i.value])) });
};
byId("restart").onclick = () => act("restart");
byId("undo").onclick = () => act("undo", { steps: 1 });
byId("random").onclick = () => act("play", { steps: 1 });
byId("play").onclick = togglePlay;
byId("configure").onclick = () => { setPlaying(false); act("configure"); };
byId("filter").oninput = () => act("filter", { filter: byId("filter").value });
byId("open").onclick = () => byId("load").click();
byId("load").onchange = async ({ target }) => {
  if (target.files.length) await act("load", target.files[0]);
  target.value = "";
};
byId("save").onclick = async () => {
  const response = await call("save");
  if (response) html("a", { href: URL.createObjectURL(await response.blob()), download: "trace.json" }).click();
};
document.addEventListener("keydown", (event) => {
  const id = { ArrowLeft: "undo", ArrowRight: "random", Home: "restart", " ": "play" }[event.key];
  if (id && current?.session && isShortcut(event) && !(event.key === " " && event.target.matches("button"))) {
    event.preventDefault();
    byId(id).click();
  }
});

const follow = () => act("follow", { actions: location.hash.slice(1).split(".").filter(Boolean).map(Number) });
addEventListener("hashchange", follow);
const linked = location.hash.slice(1);
act("view").then(() => {
  if (current?.session && linked) location.hash = linked;
});
