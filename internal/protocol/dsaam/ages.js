// The overview of a net's connections: a graph whose edges bear their ages, and the timeline of the
// connection that the reader has chosen. All arithmetic on times is done before the page is written.

/**
 * A Reading is one read of an input. Its times count from the timeline's start, in the timeline's unit.
 * @typedef {object} Reading
 * @property {number} at The sink's time.
 * @property {number} stamp The source's time of the value that the sink gets.
 * @property {string} text Both, exactly and in words.
 */

/**
 * @typedef {object} Connection
 * @property {string} from
 * @property {string} to
 * @property {string} label Its ages, for the graph.
 * @property {string} text Its rate and ages, as a sentence.
 * @property {boolean} isStale It can be older than its bound.
 * @property {Reading[]} readings Consecutive ones, of which one has the greatest age. Maybe none.
 * @property {string} axis What the times of the readings count.
 */

/**
 * @typedef {object} Ages
 * @property {Connection[]} connections The most important first.
 * @property {string} omitted What to say of those that are not drawn.
 */

const AGE_GRAPH = {
  width: 560,
  height: 330,
  // The nodes stand on an ellipse, which leaves room for their names.
  radiusX: 170,
  radiusY: 125,
  nodeRadius: 5,
  nameDistance: 16,
  nameLength: 14,
  // An edge bends to its left by this much, and each further one between the same nodes by as much again.
  bend: 36,
  // The label is nearer to the source, so those of edges that cross in their middles stay apart.
  labelAt: 0.42,
  arrowheadAt: 0.85,
  arrowhead: "M5 0l-11 -4.5v9z",
  // With more edges than this, only the chosen one has a label.
  mostLabels: 10,
};

const AGE_TIMELINE = {
  width: 560,
  height: 330,
  left: 96,
  right: 544,
  sourceY: 30,
  sinkY: 120,
  plotTop: 170,
  plotBottom: 280,
  labelGap: 10,
  nameLength: 12,
  dotRadius: 3,
  timeLabels: 6,
  ageLabels: 3,
};

/**
 * @param {HTMLElement} element
 * @param {Ages} ages
 * @param {number} chosen The connection whose timeline is shown.
 */
function drawAges(element, ages, chosen = 0) {
  const { connections } = ages;
  const choose = (/** @type {number} */ index) => drawAges(element, ages, index);
  const options = connections.map(({ from, to }, i) =>
    html("option", { value: i, selected: i === chosen ? "" : undefined }, `${clip(from, 30)} → ${clip(to, 30)}`),
  );
  const onchange = (/** @type {{target: HTMLSelectElement}} */ event) => {
    choose(Number(event.target.value));
    byId("connection").focus();
  };

  const graph = card("Age of the data on each connection", [
    drawAgeGraph(connections, chosen, choose),
    faintText(ages.omitted),
  ]);
  const menu = html("select", { id: "connection", "aria-label": "Connection", onchange }, options);
  const timeline = html(
    "div",
    { class: "card" },
    html("h2", {}, "One connection", menu),
    connections[chosen].readings.length > 0 && drawAgeTimeline(connections[chosen]),
    html("p", { id: "connection-text", class: connections[chosen].isStale ? "bad" : "" }, connections[chosen].text),
  );
  setContent(element, html("div", { class: "ages" }, graph, timeline));
}

/**
 * @param {Connection[]} connections
 * @param {number} chosen
 * @param {(index: number) => void} choose
 */
function drawAgeGraph(connections, chosen, choose) {
  const names = [...new Set(connections.flatMap(({ from, to }) => [from, to]))];
  const placeOf = (/** @type {string} */ name) => onEllipse(names.indexOf(name) / names.length, 0);

  const edges = connections.map((connection, i) => {
    const { from, to } = connection;
    const parallel = connections.slice(0, i).filter((other) => other.from === from && other.to === to);
    const curve = bentCurve(placeOf(from), placeOf(to), AGE_GRAPH.bend * (parallel.length + 1));
    const hasLabel = i === chosen || connections.length <= AGE_GRAPH.mostLabels;
    const classes = ["edge", i === chosen ? "chosen" : "", connection.isStale ? "stale" : ""];
    return svg("g", { class: classes.join(" "), onclick: () => choose(i) }, drawAgeEdge(connection, curve, hasLabel));
  });

  const nodes = names.map((name, i) => {
    const { x, y } = placeOf(name);
    const outside = onEllipse(i / names.length, AGE_GRAPH.nameDistance);
    const dot = svg("circle", { class: "box", cx: x, cy: y, r: AGE_GRAPH.nodeRadius });
    const anchor = anchorAway(outside.x - x);
    const label = plainLabel(outside.x, outside.y + BASELINE, clip(name, AGE_GRAPH.nameLength), anchor);
    return svg("g", {}, svg("title", {}, name), dot, label);
  });

  const viewBox = `0 0 ${AGE_GRAPH.width} ${AGE_GRAPH.height}`;
  return svgImage("The simulators, and the age of the data between them", { viewBox }, edges, nodes);
}

/**
 * onEllipse returns a point that is some way outside the ellipse of the nodes.
 * @param {number} turn The part of a whole turn, clockwise from the left.
 * @param {number} outside
 * @returns {Point}
 */
function onEllipse(turn, outside) {
  const angle = 2 * Math.PI * turn;
  return {
    x: AGE_GRAPH.width / 2 - (AGE_GRAPH.radiusX + outside) * Math.cos(angle),
    y: AGE_GRAPH.height / 2 - (AGE_GRAPH.radiusY + outside) * Math.sin(angle),
  };
}

/**
 * anchorAway returns the anchor with which a label that is beside its node leads away from it.
 * @param {number} offset How far the label is to the right of the node.
 * @returns {Anchor}
 */
function anchorAway(offset) {
  if (Math.abs(offset) < 1) {
    return "middle";
  }
  return offset > 0 ? "start" : "end";
}

/** @typedef {{start: Point, control: Point, end: Point}} Curve A quadratic Bézier curve. */

/**
 * @param {Point} start
 * @param {Point} end
 * @param {number} bend How far the control point is to the left of the straight line.
 * @returns {Curve}
 */
function bentCurve(start, end, bend) {
  const angle = Math.atan2(end.y - start.y, end.x - start.x);
  const control = {
    x: (start.x + end.x) / 2 + bend * Math.sin(angle),
    y: (start.y + end.y) / 2 - bend * Math.cos(angle),
  };
  return { start, control, end };
}

/**
 * alongCurve returns the point at a part of a curve's way, and its direction there.
 * @param {Curve} curve
 * @param {number} part
 */
function alongCurve({ start, control, end }, part) {
  const between = (/** @type {Point} */ a, /** @type {Point} */ b) => ({
    x: a.x + (b.x - a.x) * part,
    y: a.y + (b.y - a.y) * part,
  });
  const behind = between(start, control);
  const ahead = between(control, end);
  return { point: between(behind, ahead), angle: Math.atan2(ahead.y - behind.y, ahead.x - behind.x) };
}

/**
 * @param {Connection} connection
 * @param {Curve} curve
 * @param {boolean} hasLabel
 * @returns {Content}
 */
function drawAgeEdge(connection, curve, hasLabel) {
  const { start, control, end } = curve;
  const d = `M${start.x} ${start.y}Q${control.x} ${control.y} ${end.x} ${end.y}`;
  const tip = alongCurve(curve, AGE_GRAPH.arrowheadAt);
  const { point } = alongCurve(curve, AGE_GRAPH.labelAt);
  // Colour is not the only sign of a stale connection.
  const label = connection.isStale ? `✗ ${connection.label}` : connection.label;
  return [
    svg("title", {}, connection.text),
    svg("path", { class: "target", d }),
    svg("path", { class: "line", d }),
    arrowhead(AGE_GRAPH.arrowhead, "currentColor", tip.point, tip.angle),
    hasLabel && plainLabel(point.x, point.y + BASELINE, label, "middle"),
  ];
}

/**
 * drawAgeTimeline joins each read of the sink to the value that it gets, and plots its age below.
 * @param {Connection} connection
 */
function drawAgeTimeline({ from, to, readings, axis }) {
  const { left, right, sourceY, sinkY, plotTop, plotBottom, labelGap, dotRadius } = AGE_TIMELINE;
  const lastTime = readings[readings.length - 1].at;
  const greatestAge = Math.max(...readings.map(({ at, stamp }) => at - stamp));
  const x = scale(0, lastTime, left, right);
  const y = scale(0, greatestAge, plotBottom, plotTop);

  const lane = (/** @type {string} */ name, /** @type {number} */ laneY) => [
    guideLine(left, right, laneY),
    plainLabel(left - labelGap, laneY + BASELINE, clip(name, AGE_TIMELINE.nameLength), "end"),
  ];
  const ageAxis = axisValues(greatestAge, AGE_TIMELINE.ageLabels).map((age) => [
    guideLine(left, right, y(age)),
    tickLabel(left - labelGap, y(age) + BASELINE, String(age), "end"),
  ]);
  const timeAxis = axisValues(lastTime, AGE_TIMELINE.timeLabels).map((time) =>
    tickLabel(x(time), plotBottom + AXIS_LABEL_DROP + BASELINE, String(time), "middle"),
  );
  const reads = readings.map(({ at, stamp, text }) =>
    svg(
      "g",
      { class: "reading" },
      svg("title", {}, text),
      svg("path", { d: `M${x(stamp)} ${sourceY}L${x(at)} ${sinkY}` }),
      svg("rect", { x: x(stamp) - dotRadius, y: sourceY - dotRadius, width: 2 * dotRadius, height: 2 * dotRadius }),
      svg("circle", { class: "box", cx: x(at), cy: sinkY, r: dotRadius }),
      svg("circle", { cx: x(at), cy: y(at - stamp), r: dotRadius }),
    ),
  );

  return svgImage(
    `What ${to} reads of ${from}, and how old that is`,
    { viewBox: `0 0 ${AGE_TIMELINE.width} ${AGE_TIMELINE.height}` },
    lane(from, sourceY),
    lane(to, sinkY),
    tickLabel(left - labelGap, plotTop - AXIS_LABEL_DROP, "age", "end"),
    ageAxis,
    timeAxis,
    tickLabel(right, plotBottom + 3 * AXIS_LABEL_DROP, axis, "end"),
    reads,
  );
}

/**
 * axisValues returns about count round values in 0..greatest, without the noise of their last digits.
 * @param {number} greatest
 * @param {number} count
 */
function axisValues(greatest, count) {
  if (greatest === 0) {
    return [0];
  }
  return roundValues(0, greatest, count, 0).map((value) => Number(value.toPrecision(10)));
}

registerOverview(drawAges);
