// What pictures are made of: scales, colours, labels and the axis of steps. Lengths are in the units
// of a picture's viewBox, which the browser stretches to the width of the page.

// The picture of a story is this wide, and its plot starts this far in, after the labels.
const PICTURE_WIDTH = 820;
const PLOT_LEFT = 104;

// A label looks centred on a point when its baseline is this far below it.
const BASELINE = 4;
// The baseline of the labels of a horizontal axis is this far below the plot.
const AXIS_LABEL_DROP = 15;

// page.css defines the colours --c0 to --c5.
const HUE_COUNT = 6;
const DASH_PATTERNS = ["none", "7 3", "2 3", "9 3 2 3"];

/** @typedef {(value: number) => number} Scale */
/** @typedef {{x: number, y: number}} Point */
/** @typedef {"start" | "middle" | "end"} Anchor */

/**
 * scale returns the linear map that takes from..to onto start..end.
 * @param {number} from
 * @param {number} to
 * @param {number} start
 * @param {number} end
 * @returns {Scale}
 */
function scale(from, to, start, end) {
  const extent = to === from ? 1 : to - from;
  return (value) => start + ((value - from) / extent) * (end - start);
}

/**
 * clamp returns the nearest value in low..high. If that range is empty, it returns low.
 * @param {number} value
 * @param {number} low
 * @param {number} high
 */
function clamp(value, low, high) {
  return Math.max(low, Math.min(value, high));
}

/**
 * roundValues returns the values to label on an axis: about count of them in from..to, whose gap is
 * 1, 2 or 5 times a power of ten, and at least leastGap.
 * @param {number} from
 * @param {number} to
 * @param {number} count
 * @param {number} leastGap
 * @returns {number[]}
 */
function roundValues(from, to, count, leastGap) {
  const roughGap = Math.max((to - from) / count, leastGap);
  const power = 10 ** Math.floor(Math.log10(roughGap));
  const factor = [1, 2, 5].find((candidate) => power * candidate >= roughGap) ?? 10;
  const gap = power * factor;

  const first = Math.ceil(from / gap) * gap;
  const fitting = Math.floor((to - first) / gap) + 1;
  return Array.from({ length: Math.min(fitting, 2 * count) }, (_, i) => first + i * gap);
}

/**
 * hue returns the colour of the series with an index.
 * @param {number} index
 */
function hue(index) {
  return `var(--c${index % HUE_COUNT})`;
}

/**
 * dashes returns the dash pattern of the series with an index, so that colour is not its only sign.
 * @param {number} index
 */
function dashes(index) {
  return DASH_PATTERNS[index % DASH_PATTERNS.length];
}

/**
 * clip shortens a text to a number of characters, of which the last is then an ellipsis.
 * @param {string} text
 * @param {number} most
 */
function clip(text, most) {
  const characters = [...text];
  if (characters.length <= most) {
    return text;
  }
  return characters.slice(0, most - 1).join("") + "…";
}

/**
 * svgImage returns a whole picture.
 * @param {string} description What a screen reader says of it.
 * @param {Attributes} attributes
 * @param {...Content} content Later parts are drawn over earlier ones.
 */
function svgImage(description, attributes, ...content) {
  return svg("svg", { ...attributes, role: "img", "aria-label": description }, content);
}

/**
 * @param {number} x
 * @param {number} y
 * @param {string} text
 * @param {Anchor} [anchor]
 */
function plainLabel(x, y, text, anchor) {
  return svg("text", { x, y, "text-anchor": anchor }, text);
}

/**
 * tickLabel is small and faint, for axes and notes.
 * @type {typeof plainLabel}
 */
function tickLabel(x, y, text, anchor) {
  return svg("text", { class: "tick", x, y, "text-anchor": anchor }, text);
}

/**
 * alarmLabel is bold and red, for what is wrong.
 * @type {typeof plainLabel}
 */
function alarmLabel(x, y, text, anchor) {
  return svg("text", { class: "alarm", x, y, "text-anchor": anchor }, text);
}

/**
 * guideLine is a faint horizontal line behind a plot.
 * @param {number} left
 * @param {number} right
 * @param {number} y
 */
function guideLine(left, right, y) {
  return svg("line", { class: "guide", x1: left, x2: right, y1: y, y2: y });
}

/**
 * @param {number} x
 * @param {number} top
 * @param {number} bottom
 */
function cursorLine(x, top, bottom) {
  return svg("line", { class: "cursor", x1: x, x2: x, y1: top, y2: bottom });
}

/**
 * arrowhead draws a shape at a point, turned to an angle.
 * @param {string} shape A path about the origin that points to the right.
 * @param {string} colour
 * @param {Point} at
 * @param {number} angle In radians.
 */
function arrowhead(shape, colour, at, angle) {
  const degrees = (angle * 180) / Math.PI;
  return svg("path", { fill: colour, d: shape, transform: `translate(${at.x} ${at.y}) rotate(${degrees})` });
}

const STEP_AXIS = {
  labelCount: 7,
  titleX: PICTURE_WIDTH - 4,
  // The veil over the future reaches this far past the last step, to cover what is drawn of it.
  veilOverhang: 26,
  // The bracket over a loop has ends of this length, and its label is inside it.
  bracketDepth: 6,
  bracketLabelInset: 6,
  bracketLabelDrop: 14,
};

/**
 * stepAxis draws what every plot by step has: the numbers of the steps, the cursor, a veil over
 * what comes after it, and a bracket over the steps that repeat. It goes over the plot.
 * @param {Story} story
 * @param {View} view
 * @param {Scale} x
 * @param {number} top
 * @param {number} bottom
 * @returns {Content}
 */
function stepAxis(story, view, x, top, bottom) {
  const labelY = bottom + AXIS_LABEL_DROP;
  const positions = roundValues(view.from, view.to, STEP_AXIS.labelCount, 1);
  return [
    view.cursor < view.to && futureVeil(view, x, bottom),
    positions.map((position) => tickLabel(x(position), labelY, stepNumber(story, position), "middle")),
    tickLabel(STEP_AXIS.titleX, labelY, "step", "end"),
    loopBracket(story, view, x, top),
    cursorLine(x(view.cursor), top, bottom),
  ];
}

/**
 * @param {View} view
 * @param {Scale} x
 * @param {number} bottom
 */
function futureVeil(view, x, bottom) {
  const left = x(view.cursor + 0.5);
  const width = Math.max(x(view.to) - left + STEP_AXIS.veilOverhang, 0);
  return svg("rect", { class: "future", x: left, y: 0, width, height: bottom });
}

/**
 * @param {Story} story
 * @param {View} view
 * @param {Scale} x
 * @param {number} top
 * @returns {Content}
 */
function loopBracket(story, view, x, top) {
  const start = story.steps.length - story.loop;
  if (story.loop === 0 || start < view.from) {
    return null;
  }

  const left = x(start + 0.5);
  const depth = STEP_AXIS.bracketDepth;
  return [
    svg("path", { class: "alarm", d: `M${left} ${top + depth}v-${depth}H${x(view.to)}v${depth}` }),
    alarmLabel(left + STEP_AXIS.bracketLabelInset, top + STEP_AXIS.bracketLabelDrop, "↻ repeats for ever"),
  ];
}
