// How a story ends: what is wrong, in words, and who waits for whom, as a graph.

const MOST_LISTED_WAITS = 50;

/**
 * endingCard says what is wrong at the end of a story, if anything is. The waits come after the
 * ending's first line, which they explain.
 * @param {Story} story
 * @returns {Content}
 */
function endingCard({ ending, waits }) {
  const reasons = waits.slice(0, MOST_LISTED_WAITS).map(describeWait);
  const lines = [...ending.slice(0, 1), ...reasons, ...ending.slice(1)];
  if (lines.length === 0) {
    return null;
  }

  const items = lines.map((line) => html("li", {}, line));
  return html("div", { class: "card ending" }, html("h2", {}, "✕ At the end"), html("ul", {}, items));
}

/** @param {Wait} wait */
function describeWait(wait) {
  const state = wait.waits_for ? `waits for ${wait.waits_for.join(", ")}` : "is blocked";
  const reason = wait.reason ? `: ${wait.reason}` : "";
  return `${wait.name} ${state}${reason}`;
}

/**
 * waitsCard draws who waits for whom, if the model tells.
 * @param {Story} story
 * @returns {Content}
 */
function waitsCard({ waits }) {
  if (!waits.some((wait) => wait.waits_for)) {
    return null;
  }
  return card("Who waits for whom", waitGraph(waits));
}

const WAIT_GRAPH = {
  mostActors: 8,
  width: 400,
  // Two actors stand side by side, and need less height than a ring.
  pairHeight: 84,
  ringHeight: 190,
  ringHalfWidth: 135,
  ringMargin: 18,
  boxWidth: 104,
  boxHeight: 24,
  boxRounding: 6,
  nameLength: 13,
  // The middle of an arrow is this far off the straight line, so that opposite arrows do not meet.
  bend: 20,
  arrowhead: "M8 0l-14 -6v12z",
};

/**
 * waitGraph draws the first actors around a ring, with an arrow from each to those it waits for.
 * @param {Wait[]} waits
 */
function waitGraph(waits) {
  const mentioned = new Set(waits.flatMap((wait) => [wait.name, ...(wait.waits_for ?? [])]));
  const names = [...mentioned].slice(0, WAIT_GRAPH.mostActors);
  const height = names.length > 2 ? WAIT_GRAPH.ringHeight : WAIT_GRAPH.pairHeight;
  const places = new Map(names.map((name, i) => [name, placeOnRing(i, names.length, height)]));

  const arrows = [];
  for (const wait of waits) {
    for (const other of wait.waits_for ?? []) {
      const from = places.get(wait.name);
      const to = places.get(other);
      if (from && to) {
        arrows.push(waitArrow(from, to));
      }
    }
  }

  return svgImage(
    "Each arrow points to the one that is waited for",
    { class: "waits", viewBox: `0 0 ${WAIT_GRAPH.width} ${height}` },
    arrows,
    [...places].map(([name, place]) => waitBox(name, place)),
  );
}

/**
 * placeOnRing spreads places evenly around the ring, clockwise from its left.
 * @param {number} index
 * @param {number} count
 * @param {number} height
 * @returns {Point}
 */
function placeOnRing(index, count, height) {
  const angle = Math.PI + (2 * Math.PI * index) / count;
  const halfHeight = height / 2 - WAIT_GRAPH.ringMargin;
  return {
    x: WAIT_GRAPH.width / 2 + WAIT_GRAPH.ringHalfWidth * Math.cos(angle),
    y: height / 2 + halfHeight * Math.sin(angle),
  };
}

/**
 * waitArrow draws a curve with a head at its middle, since boxes cover its ends.
 * @param {Point} from
 * @param {Point} to
 */
function waitArrow(from, to) {
  const angle = Math.atan2(to.y - from.y, to.x - from.x);
  const middle = { x: (from.x + to.x) / 2, y: (from.y + to.y) / 2 };
  const bend = { x: Math.sin(angle) * WAIT_GRAPH.bend, y: -Math.cos(angle) * WAIT_GRAPH.bend };

  // A quadratic curve gets half as far from the straight line as its control point is.
  const control = { x: middle.x + 2 * bend.x, y: middle.y + 2 * bend.y };
  const head = { x: middle.x + bend.x, y: middle.y + bend.y };
  return [
    svg("path", { class: "alarm", d: `M${from.x} ${from.y}Q${control.x} ${control.y} ${to.x} ${to.y}` }),
    arrowhead(WAIT_GRAPH.arrowhead, "var(--bad)", head, angle),
  ];
}

/**
 * @param {string} name
 * @param {Point} centre
 */
function waitBox(name, { x, y }) {
  const { boxWidth: width, boxHeight: height, boxRounding } = WAIT_GRAPH;
  return [
    svg("rect", { class: "box", x: x - width / 2, y: y - height / 2, width, height, rx: boxRounding }),
    plainLabel(x, y + BASELINE, clip(name, WAIT_GRAPH.nameLength), "middle"),
  ];
}
