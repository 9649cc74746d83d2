// The pictures. Each takes a story and a view of it, and returns an element.
// A view has the cursor, the window of steps from..to, and the chosen member.

const WIDTH = 820;

function build(element, attributes, children) {
  for (const [name, value] of Object.entries(attributes)) {
    if (name.startsWith("on")) element.addEventListener(name.slice(2), value);
    else if (value !== undefined) element.setAttribute(name, value);
  }
  // append turns a string into text, never into markup.
  for (const child of children.flat(Infinity)) if (child !== null && child !== false) element.append(child);
  return element;
}
const html = (tag, attributes, ...children) => build(document.createElement(tag), attributes, children);
const svg = (tag, attributes, ...children) => build(document.createElementNS("http://www.w3.org/2000/svg", tag), attributes, children);

const hue = (i) => `var(--c${i % 6})`;
const dashes = (i) => ["none", "7 3", "2 3", "9 3 2 3"][i % 4];
const clip = (text, most) => ([...text].length > most ? [...text].slice(0, most - 1).join("") + "…" : text);
const scale = (from, to, start, end) => (value) => start + ((value - from) / (to - from || 1)) * (end - start);
const stepNumber = (story, i) => (BigInt(story.skipped) + BigInt(i)).toLocaleString("en");
const inUnit = (tree, ticks) => `${Number((ticks * tree.per_tick).toPrecision(12)).toLocaleString("en", { maximumFractionDigits: 3 })} ${tree.unit}`.trim();

function roundValues(from, to, count, least) {
  const rough = Math.max((to - from) / count, least);
  const power = 10 ** Math.floor(Math.log10(rough));
  const gap = power * [1, 2, 5, 10].find((factor) => power * factor >= rough);
  const first = Math.ceil(from / gap) * gap;
  return Array.from({ length: Math.min(Math.floor((to - first) / gap) + 1, 2 * count) }, (_, i) => first + i * gap);
}

function stepAxis(story, view, x, top, bottom) {
  const future = svg("rect", { class: "future", x: x(view.cursor + 0.5), y: 0, width: Math.max(x(view.to) - x(view.cursor + 0.5) + 26, 0), height: bottom });
  const loopAt = story.steps.length - story.loop;
  return [
    view.cursor < view.to && future,
    roundValues(view.from, view.to, 7, 1).map((i) => svg("text", { class: "tick", x: x(i), y: bottom + 15, "text-anchor": "middle" }, stepNumber(story, i))),
    svg("text", { class: "tick", x: WIDTH - 4, y: bottom + 15, "text-anchor": "end" }, "step"),
    story.loop > 0 && loopAt >= view.from && [
      svg("path", { class: "alarm", d: `M${x(loopAt + 0.5)} ${top + 6}v-6H${x(view.to)}v6` }),
      svg("text", { class: "alarm", x: x(loopAt + 0.5) + 6, y: top + 14 }, "↻ repeats for ever"),
    ],
    svg("line", { class: "cursor", x1: x(view.cursor), x2: x(view.cursor), y1: top, y2: bottom }),
  ];
}

// clocksAt returns each member's clock, as {clock, stamp, gone}, after some steps.
function clocksAt(story, steps) {
  const clocks = story.tree.members.slice();
  for (let i = 0; i < steps; i++) if (story.steps[i].clock !== undefined) clocks[story.steps[i].actor] = story.steps[i];
  return clocks;
}

const membersOf = (tree, core) => tree.members.flatMap((m, i) => (m.parent === core ? [i] : []));

// excess is how far a member is outside the band that its core allows.
function excess(tree, clocks, i) {
  const core = tree.members[i].parent;
  if (core < 0 || clocks[i].gone) return 0;
  const lag = clocks[core].clock - clocks[i].clock;
  return Math.max(-lag, lag - tree.members[core].max_delay, 0);
}

function staircases(story, view) {
  const { tree } = story;
  const core = tree.members[view.chosen].max_delay > 0 ? view.chosen : tree.members[view.chosen].parent;
  const delay = tree.members[core].max_delay;
  const now = clocksAt(story, view.cursor), start = clocksAt(story, view.from);
  const blamed = new Set(story.waits.slice(0, 2).map((wait) => wait.name));
  const interest = (i) => [i === view.chosen, excess(tree, now, i) > 0, blamed.has(story.actors[i]), i === story.steps[view.cursor - 1]?.actor];
  const rank = (i) => interest(i).reduce((sum, flag) => 2 * sum + flag, 0);
  // A crowd is drawn faintly, and only those of most interest are named.
  const members = membersOf(tree, core).sort((a, b) => rank(b) - rank(a) || now[a].clock - now[b].clock).slice(0, 400);
  const named = members.slice(0, members.length > 10 ? 5 : 10).sort((a, b) => a - b);

  const points = new Map([core, ...members].map((i) => [i, [[view.from, start[i].clock]]]));
  for (let i = view.from; i < view.to; i++) if (story.steps[i].clock !== undefined) points.get(story.steps[i].actor)?.push([i + 1, story.steps[i].clock]);
  let low = start[core].clock - delay, high = low + 1;
  for (const line of points.values()) for (const [, clock] of line) [low, high] = [Math.min(low, clock), Math.max(high, clock)];
  low = Math.max(low, -tree.origin);
  const [left, right, top, bottom] = [104, WIDTH - 118, 26, 300];
  // The last state gets some width too.
  const x = scale(view.from, view.to, left, right - 24), y = (clock) => Math.min(scale(low, high, bottom, top)(clock), bottom);
  const stairs = (line, shift = 0) => `M${left} ${y(line[0][1] - shift)}` + line.map(([i, clock]) => `H${x(i).toFixed(1)}V${y(clock - shift).toFixed(1)}`).join("") + `H${right}`;
  const back = points.get(core).toReversed().map(([i, clock]) => `V${y(clock - delay).toFixed(1)}H${x(i).toFixed(1)}`).join("");

  const labels = [core, ...named].map((i) => ({ i, y: y(points.get(i).at(-1)[1]) })).sort((a, b) => a.y - b.y);
  labels.forEach((label, k) => (label.y = Math.min(Math.max(label.y, k ? labels[k - 1].y + 13 : 0), bottom - 13 * (labels.length - 1 - k))));
  const style = (i) => (i === core ? { stroke: "var(--ink)" } : { stroke: hue(named.indexOf(i)), "stroke-dasharray": dashes(named.indexOf(i) + 1) });
  const worst = members.reduce((a, b) => (excess(tree, now, b) > excess(tree, now, a) ? b : a), members[0] ?? 0);
  const broken = excess(tree, now, worst) > 0, lag = now[core].clock - now[worst].clock;
  const hung = !broken && view.cursor === story.steps.length && story.waits.length > 0;
  const toLeft = x(view.cursor) > WIDTH / 2;
  const remark = (text, at) => svg("text", { class: "alarm", x: x(view.cursor) + (toLeft ? -12 : 12), y: at, "text-anchor": toLeft ? "end" : "start" }, text);

  return svg("svg", { class: "staircases", viewBox: `0 0 ${WIDTH} 322`, role: "img", "aria-label": `The clocks of ${story.actors[core]} and its members, by step` },
    roundValues((low + tree.origin) * tree.per_tick, (high + tree.origin) * tree.per_tick, 6, tree.per_tick).map((value) => [
      svg("line", { class: "grid", x1: left, x2: right, y1: y(value / tree.per_tick - tree.origin), y2: y(value / tree.per_tick - tree.origin) }),
      svg("text", { class: "tick", x: left - 6, y: y(value / tree.per_tick - tree.origin) + 4, "text-anchor": "end" }, inUnit(tree, value / tree.per_tick)),
    ]),
    svg("path", { class: "band", d: stairs(points.get(core)) + back + "Z" }),
    svg("path", { class: "limit", d: stairs(points.get(core), delay) }),
    svg("path", { class: "crowd", d: members.filter((i) => !named.includes(i)).map((i) => stairs(points.get(i))).join("") }),
    [core, ...named].map((i) => svg("path", { class: "stair", d: stairs(points.get(i)), ...style(i) })),
    stepAxis(story, view, x, top, bottom),
    labels.map(({ i, y }) => [
      svg("line", { class: "stair", x1: right + 6, x2: right + 24, y1: y, y2: y, ...style(i) }),
      svg("text", { x: right + 28, y: y + 4 }, clip(story.actors[i], 12)),
    ]),
    svg("text", { class: "tick", x: left, y: 12 }, `shaded: the allowed band, up to ${inUnit(tree, delay)} behind ${clip(story.actors[core], 24)}`),
    broken && [
      svg("path", { class: "alarm violation", d: `M${x(view.cursor) - 6} ${y(now[core].clock)}h12m-6 0V${y(now[worst].clock)}m-6 0h12` }),
      remark(`✕ ${clip(story.actors[worst], 20)} is ${inUnit(tree, Math.abs(lag))} ${lag < 0 ? "ahead" : "behind"}`, (y(now[core].clock) + y(now[worst].clock)) / 2 + 4),
    ],
    hung && remark("✕ hangs here", bottom - 8));
}

// lagOverview draws, for the whole story, the largest lag as a share of its max_delay.
function lagOverview(story, view, seek) {
  const { members } = story.tree, columns = Math.min(story.steps.length + 1, 400);
  if (!story.lags) {
    const clocks = members.slice(), share = (i) => (clocks[i].gone ? 0 : (clocks[members[i].parent].clock - clocks[i].clock) / members[members[i].parent].max_delay);
    const largest = () => members.reduce((most, _, i) => (i ? Math.max(most, share(i)) : 0), 0);
    story.lags = Array(columns).fill(0);
    story.lags[0] = largest();
    story.steps.forEach((step, i) => {
      // A lag peaks just before its member steps, so that and each column's end is enough.
      const column = Math.floor(((i + 1) * columns) / (story.steps.length + 1)), last = Math.floor(((i + 2) * columns) / (story.steps.length + 1)) > column;
      const before = Math.floor((i * columns) / (story.steps.length + 1));
      if (step.actor > 0) story.lags[before] = Math.max(story.lags[before], share(step.actor));
      if (step.clock !== undefined) clocks[step.actor] = step;
      if (last) story.lags[column] = Math.max(story.lags[column], largest());
    });
  }
  const [left, right] = [104, WIDTH - 118], y = scale(0, Math.max(1.15, ...story.lags), 46, 2);
  const x = scale(0, story.steps.length + 1, left, right), across = scale(0, columns, left, right);
  const click = (event) => {
    const box = event.currentTarget.getBoundingClientRect();
    seek(Math.floor(scale(left, right, 0, story.steps.length + 1)(((event.clientX - box.left) / box.width) * WIDTH)));
  };
  return svg("svg", { class: "overview", viewBox: `0 0 ${WIDTH} 48`, role: "img", "aria-label": "The largest lag over the whole run", onclick: click },
    svg("path", { fill: "var(--c0)", opacity: 0.45, d: `M${left} 46` + story.lags.map((lag, k) => `V${y(Math.max(lag, 0)).toFixed(1)}H${across(k + 1).toFixed(1)}`).join("") + "V46Z" }),
    svg("line", { class: "limit", x1: left, x2: right, y1: y(1), y2: y(1) }),
    svg("text", { class: "tick", x: right + 6, y: y(1) + 4 }, "max_delay"),
    svg("text", { class: "tick", x: left - 6, y: 22, "text-anchor": "end" }, "largest lag,"),
    svg("text", { class: "tick", x: left - 6, y: 35, "text-anchor": "end" }, "whole run"),
    svg("rect", { class: "cursor", fill: "none", x: x(view.from), y: 1, width: Math.max(x(view.to + 1) - x(view.from), 2), height: 46 }));
}

// messagesOf pairs each send with the step that takes it, which may not exist.
function messagesOf(story) {
  if (!story.messages) {
    const queues = story.net.inputs.map((input, i) => input.queued.map((stamp) => ({ input: i, stamp, sent: 0, taken: Infinity })));
    story.messages = queues.flat();
    story.steps.forEach((step, i) => {
      for (const input of step.sends ?? []) {
        story.messages.push({ input, stamp: step.stamp, sent: i + 1, taken: Infinity });
        queues[input].push(story.messages.at(-1));
      }
      if (step.takes !== undefined && queues[step.takes].length) queues[step.takes].shift().taken = i + 1;
    });
  }
  return story.messages;
}

function spaceTime(story, view) {
  const steps = story.steps.slice(view.from, view.to), inputs = story.net?.inputs ?? [];
  const visible = story.net ? messagesOf(story).filter((m) => m.sent <= view.to && m.taken > view.from) : [];
  const atEnd = view.cursor === story.steps.length;
  const blocked = new Set(atEnd ? story.waits.map((wait) => story.actors.indexOf(wait.name)) : []);
  // Of many actors, only those that matter near the cursor get a lane.
  const nearest = steps.map((step, k) => [Math.abs(view.from + k + 1 - view.cursor), step]).sort((a, b) => a[0] - b[0]).slice(0, 200);
  const partners = nearest.flatMap(([, step]) => [step.actor, ...(step.sends ?? []).slice(0, 2).map((i) => inputs[i].to), ...(step.takes === undefined ? [] : [inputs[step.takes].from])]);
  const actors = [...new Set([...[...blocked].slice(0, 6), ...partners, ...story.actors.keys()])].slice(0, 14).sort((a, b) => a - b);
  const [left, right, top] = [104, WIDTH - 70, 14], gap = Math.min(64, 420 / actors.length), bottom = top + gap * actors.length + 8;
  const x = scale(view.from, view.to, left, right), y = (actor) => top + gap * (actors.indexOf(actor) + 0.6);
  const flows = [...new Set(inputs.map((input) => input.flow))], roomy = view.to - view.from <= 60;

  const arrows = visible.filter((m) => actors.includes(inputs[m.input].from) && actors.includes(inputs[m.input].to)).slice(-1500).map((m) => {
    const input = inputs[m.input], colour = hue(flows.indexOf(input.flow)), pending = m.taken > view.to;
    const [x1, y1, x2, y2] = [x(Math.max(m.sent, view.from)), y(input.from), x(Math.min(m.taken, view.to)), y(input.to)];
    const angle = (Math.atan2(y2 - y1, x2 - x1) * 180) / Math.PI;
    return svg("g", {}, svg("title", {}, `${input.flow} at ${m.stamp}`),
      svg("path", { class: "message", stroke: colour, "stroke-dasharray": pending ? "4 4" : "none", d: `M${x1} ${y1}L${x2} ${y2}` }),
      !pending && svg("path", { fill: colour, d: "M-4 0l-8 -3.5v7z", transform: `translate(${x2} ${y2}) rotate(${angle})` }));
  });
  // A lane has two rows of captions. One that fits in neither is left to its tooltip.
  const rowEnds = new Map(actors.map((actor) => [actor, gap < 40 ? [0] : [0, 0]]));
  const caption = (actor, cx, text) => {
    const ends = rowEnds.get(actor), half = 3.2 * text.length + 2, row = ends.findIndex((end) => end <= cx - half);
    if (!roomy || row < 0) return null;
    ends[row] = cx + half;
    return svg("text", { class: "tick", x: cx, y: y(actor) - 8 - row * 12, "text-anchor": "middle" }, text);
  };
  const marks = view.to - view.from > 2000 ? [] : steps.map((step, k) => {
    const [cx, cy] = [x(view.from + k + 1), y(step.actor)], tip = svg("title", {}, step.text);
    if (!actors.includes(step.actor)) return null;
    if (step.takes !== undefined) return svg("circle", { class: "box", cx, cy, r: 4 }, tip);
    if (!step.sends) return [svg("circle", { fill: "var(--faint)", cx, cy, r: story.net ? 2 : 4 }, tip), !story.net && caption(step.actor, cx, clip(step.text.replace(story.actors[step.actor] + ": ", ""), 16))];
    const flow = inputs[step.sends[0]].flow;
    return [
      svg("rect", { fill: hue(flows.indexOf(flow)), x: cx - 4, y: cy - 4, width: 8, height: 8 }, tip),
      story.steps[view.from + k - 1]?.stamp + story.steps[view.from + k - 1]?.actor !== step.stamp + step.actor && caption(step.actor, cx, `${clip(flow, 10)} ${step.stamp}`),
    ];
  });
  return svg("svg", { class: "space-time", viewBox: `0 0 ${WIDTH} ${bottom + 38}`, role: "img", "aria-label": "What each actor does, by step" },
    actors.map((actor) => [
      svg("line", { class: "grid", x1: left, x2: right, y1: y(actor), y2: y(actor) }),
      svg("text", { x: left - 8, y: y(actor) + 4, "text-anchor": "end" }, clip(story.actors[actor], 13)),
    ]),
    arrows, marks, stepAxis(story, view, x, top - 10, bottom),
    actors.filter((actor) => blocked.has(actor)).map((actor) => svg("text", { class: "alarm", x: right + 8, y: y(actor) + 4 }, "✕ waits")),
    atEnd && !blocked.size && !story.loop && story.ending.length > 0 && steps.length > 0 && svg("circle", { class: "alarm violation", cx: x(view.to), cy: y(steps.at(-1).actor), r: 10 }),
    svg("text", { class: "tick", x: left, y: bottom + 33 },
      (story.net ? "■ sent   ○ consumed   dashed: still in its buffer" : "● a step") + (actors.length < story.actors.length ? `   ·   ${actors.length} of ${story.actors.length} actors shown` : "")));
}

// waitGraph draws who waits for whom, around a ring.
function waitGraph(waits) {
  const names = [...new Set(waits.flatMap((wait) => [wait.name, ...(wait.waits_for ?? [])]))].slice(0, 8);
  const height = names.length > 2 ? 190 : 84;
  const at = (name) => {
    const angle = Math.PI + (2 * Math.PI * names.indexOf(name)) / names.length;
    return [200 + 135 * Math.cos(angle), height / 2 + (height / 2 - 18) * Math.sin(angle)];
  };
  const arrows = waits.filter((wait) => names.includes(wait.name)).flatMap((wait) => (wait.waits_for ?? []).filter((other) => names.includes(other)).map((other) => {
    const [[x1, y1], [x2, y2]] = [at(wait.name), at(other)], angle = Math.atan2(y2 - y1, x2 - x1);
    const [bendX, bendY] = [Math.sin(angle) * 20, -Math.cos(angle) * 20], [midX, midY] = [(x1 + x2) / 2, (y1 + y2) / 2];
    return [
      svg("path", { class: "alarm", d: `M${x1} ${y1}Q${midX + 2 * bendX} ${midY + 2 * bendY} ${x2} ${y2}` }),
      svg("path", { fill: "var(--bad)", d: "M8 0l-14 -6v12z", transform: `translate(${midX + bendX} ${midY + bendY}) rotate(${(angle * 180) / Math.PI})` }),
    ];
  }));
  return svg("svg", { class: "waits", viewBox: `0 0 400 ${height}`, role: "img", "aria-label": "Each arrow points to the one that is waited for" }, arrows,
    names.map((name) => [
      svg("rect", { class: "box", x: at(name)[0] - 52, y: at(name)[1] - 12, width: 104, height: 24, rx: 6 }),
      svg("text", { x: at(name)[0], y: at(name)[1] + 4, "text-anchor": "middle" }, clip(name, 13)),
    ]));
}
