// The animation of a grid's run: the field with its map of inconsistency and its entities, and a
// chart of how many cells are marked and how many really differ.

/**
 * A Field is a run, frame by frame, as field.go writes it. Lengths are in the units of the drawing.
 * @typedef {object} Field
 * @property {number} width
 * @property {number} height
 * @property {number} columns How many tiles a row of the map has.
 * @property {number} tile The length of a tile's side. A tile stands for one cell or several.
 * @property {[number, number]} shards How many shards there are across and down.
 * @property {number} cells
 * @property {Frame[]} frames
 * @property {number} sample One entity in so many is drawn.
 * @property {number} stride One step in so many has a frame.
 */

/**
 * A Frame is the field after one step. Its lists of entities have an x and a y for each.
 * @typedef {object} Frame
 * @property {number} step
 * @property {number[]} [ages] The age of each tile's oldest mark, row by row, or 0 if it has none.
 * @property {[number, number][]} [cuts] The pairs of shards that a partition parts, the lower first.
 * @property {number[]} [right] The entities that are where they should be.
 * @property {number[]} [strays] The entities that are not.
 * @property {number[]} [missing] Where the missing entities should be.
 * @property {number} marked
 * @property {number} differing
 * @property {number} wrong
 * @property {number} lost
 * @property {number} doubled
 */

const FRAME_DURATION_MS = 120;

/** @implements {KeyHandler} */
class FieldPlayer {
  /**
   * The timer that advances the cursor, while the animation plays.
   * @type {number | undefined}
   */
  timer;

  /**
   * @param {HTMLElement} element
   * @param {Field} field
   */
  constructor(element, field) {
    this.field = field;
    this.map = new FieldMap(field);
    this.lastFrame = field.frames.length - 1;
    /** The index of the frame that is shown. */
    this.cursor = worstFrameOf(field);

    this.playButton = html("button", { id: "play", class: "primary", onclick: () => this.toggle() }, "Play");
    this.scrubber = new Scrubber(this.lastFrame, (cursor) => this.seek(cursor));
    this.picture = html("div", {});
    this.chart = html("div", {});
    this.counts = html("div", { class: "list" });
    setContent(element, this.controlBar(), this.columns());
    this.render();
  }

  controlBar() {
    const { slider, status } = this.scrubber;
    const help = faintText("← → step · Space plays");
    return html("div", { class: "card controls" }, this.playButton, slider, status, help);
  }

  columns() {
    const left = html("div", { class: "card" }, this.picture, fieldLegend(this.field));
    const chart = card("Marked and really different cells", this.chart);
    const right = html("div", {}, chart, card("This step", this.counts));
    return html("div", { class: "columns" }, left, right);
  }

  /** @param {number} cursor */
  seek(cursor) {
    this.cursor = clamp(cursor, 0, this.lastFrame);
    this.render();
  }

  toggle() {
    if (this.timer === undefined) {
      this.play();
    } else {
      this.pause();
    }
  }

  play() {
    if (this.cursor === this.lastFrame) {
      this.seek(0);
    }
    this.timer = setInterval(() => this.advance(), FRAME_DURATION_MS);
    this.playButton.textContent = "Pause";
  }

  pause() {
    clearInterval(this.timer);
    this.timer = undefined;
    this.playButton.textContent = "Play";
  }

  advance() {
    if (this.cursor === this.lastFrame) {
      this.pause();
    } else {
      this.seek(this.cursor + 1);
    }
  }

  /** @param {KeyboardEvent} event */
  press(event) {
    const move = moveOf(event);
    if (move !== 0) {
      this.seek(this.cursor + move);
      return true;
    }

    // On the button itself, the browser already turns a space into a click.
    if (event.key === " " && event.target !== this.playButton) {
      this.toggle();
      return true;
    }
    return false;
  }

  render() {
    const { frames } = this.field;
    const frame = frames[this.cursor];
    this.scrubber.show(this.cursor, `step ${frame.step} of ${frames[this.lastFrame].step}`);
    setContent(this.picture, this.map.draw(frame));
    setContent(this.chart, cellChart(frames, frame));
    setContent(this.counts, countRows(this.field, frame));
  }
}

registerAnimation(FieldPlayer);

/**
 * worstFrameOf returns the index of the first frame in which the most cells differ.
 * @param {Field} field
 */
function worstFrameOf({ frames }) {
  const counts = frames.map((frame) => frame.differing);
  return counts.indexOf(Math.max(...counts));
}

/** @param {Field} field */
function fieldLegend({ sample, stride }) {
  const keys = [
    { symbol: "■", style: "key-marked", meaning: "marked, darker when older" },
    { symbol: "●", style: "key-right", meaning: "right" },
    { symbol: "✕", style: "bad", meaning: "wrong" },
    { symbol: "○", style: "key-missing", meaning: "where it should be" },
    { symbol: "┅", style: "bad", meaning: "partition" },
  ];

  const thinnings = [];
  if (sample > 1) {
    thinnings.push(`one entity in ${sample}`);
  }
  if (stride > 1) {
    thinnings.push(`one step in ${stride}`);
  }

  return html(
    "p",
    { class: "legend" },
    keys.map(({ symbol, style, meaning }) => html("span", {}, html("b", { class: style }, symbol), meaning)),
    thinnings.length > 0 && faintText(`${thinnings.join(" and ")} is drawn`),
  );
}

/**
 * @param {Field} field
 * @param {Frame} frame
 */
function countRows(field, frame) {
  const counts = {
    "marked cells": `${frame.marked} of ${field.cells}`,
    "really different": frame.differing,
    "wrong entities": frame.wrong,
    "lost entities": frame.lost,
    "doubled entities": frame.doubled,
  };
  return Object.entries(counts).map(([name, count]) =>
    html("div", { class: "row" }, html("span", {}, name), html("span", {}, String(count))),
  );
}

const FIELD_MAP = {
  margin: 6,
  // A mark's opacity grows with its age, from the least by up to the range.
  leastOpacity: 0.1,
  opacityRange: 0.4,
  mostNamedShards: 64,
  nameInset: 6,
  nameDrop: 20,
  // The shapes of entities, as paths from their centres. The dot is a line of no length with round ends.
  dot: "h0",
  ring: "m-4 0a4 4 0 1 0 8 0a4 4 0 1 0-8 0",
  cross: "m-3-3l6 6m0-6l-6 6",
};

/** A FieldMap draws the field from above. Shards are numbered row by row. */
class FieldMap {
  /** @param {Field} field */
  constructor(field) {
    const [across, down] = field.shards;
    this.field = field;
    this.shardsAcross = across;
    this.shardCount = across * down;
    this.shardWidth = field.width / across;
    this.shardHeight = field.height / down;
    /** The greatest age in any frame, so that a shade means the same age in all of them. */
    this.oldestAge = field.frames.reduce((oldest, frame) => Math.max(oldest, ...(frame.ages ?? [])), 1);
  }

  /** @param {Frame} frame */
  draw({ ages = [], cuts = [], right = [], missing = [], strays = [] }) {
    const { width, height } = this.field;
    const { margin } = FIELD_MAP;
    return svgImage(
      "The field",
      { class: "field", viewBox: `${-margin} ${-margin} ${width + 2 * margin} ${height + 2 * margin}` },
      ages.map((age, tile) => age > 0 && this.drawMark(tile, age)),
      svg("path", { class: "right", d: entitiesPath(right, FIELD_MAP.dot) }),
      svg("path", { class: "missing", d: entitiesPath(missing, FIELD_MAP.ring) }),
      svg("path", { class: "stray", d: entitiesPath(strays, FIELD_MAP.cross) }),
      Array.from({ length: this.shardCount }, (_, shard) => this.drawShard(shard)),
      svg("path", { class: "cut", d: cuts.map(([a, b]) => this.borderPath(a, b)).join("") }),
    );
  }

  /**
   * @param {number} tile
   * @param {number} age
   */
  drawMark(tile, age) {
    const { field } = this;
    const x = (tile % field.columns) * field.tile;
    const y = Math.floor(tile / field.columns) * field.tile;
    // The last tile of a row or a column may stand for fewer cells than the others.
    const width = Math.min(field.tile, field.width - x);
    const height = Math.min(field.tile, field.height - y);
    const opacity = FIELD_MAP.leastOpacity + (FIELD_MAP.opacityRange * age) / this.oldestAge;
    return svg("rect", { class: "marked", x, y, width, height, opacity }, svg("title", {}, `age ${age}`));
  }

  /**
   * cornerOf returns a shard's top left corner.
   * @param {number} shard
   * @returns {Point}
   */
  cornerOf(shard) {
    return {
      x: (shard % this.shardsAcross) * this.shardWidth,
      y: Math.floor(shard / this.shardsAcross) * this.shardHeight,
    };
  }

  /** @param {number} shard */
  drawShard(shard) {
    const { x, y } = this.cornerOf(shard);
    const isNamed = this.shardCount <= FIELD_MAP.mostNamedShards;
    return [
      svg("rect", { class: "shard", x, y, width: this.shardWidth, height: this.shardHeight }),
      isNamed && plainLabel(x + FIELD_MAP.nameInset, y + FIELD_MAP.nameDrop, `shard ${shard}`),
    ];
  }

  /**
   * borderPath returns the side that two neighbouring shards share, or nothing if that is only a corner.
   * @param {number} first
   * @param {number} second It has the higher number.
   */
  borderPath(first, second) {
    const { x, y } = this.cornerOf(second);
    const isBelow = second - first === this.shardsAcross;
    if (isBelow) {
      return `M${x} ${y}h${this.shardWidth}`;
    }
    const isBeside = this.cornerOf(first).y === y;
    return isBeside ? `M${x} ${y}v${this.shardHeight}` : "";
  }
}

/**
 * entitiesPath returns one path with a shape for each entity, which is far cheaper than an element each.
 * @param {number[]} coordinates An x and a y for each entity.
 * @param {string} shape
 */
function entitiesPath(coordinates, shape) {
  let path = "";
  for (let i = 0; i < coordinates.length; i += 2) {
    path += `M${coordinates[i]} ${coordinates[i + 1]}${shape}`;
  }
  return path;
}

const CELL_CHART = {
  viewBox: "0 0 392 212",
  left: 40,
  right: 380,
  top: 22,
  bottom: 190,
  countLabels: 4,
  countLabelGap: 5,
  stepLabels: 5,
  // Above the plot, each series has a key: a sample of its line, and its name.
  keyY: 8,
  keyWidth: 110,
  sampleWidth: 20,
  nameInset: 26,
};

/**
 * cellChart plots how many cells are marked, and how many really differ, over the whole run.
 * @param {Frame[]} frames
 * @param {Frame} current
 */
function cellChart(frames, current) {
  const { left, right, top, bottom } = CELL_CHART;
  const firstStep = frames[0].step;
  const lastStep = frames[frames.length - 1].step;
  const mostCells = Math.max(1, ...frames.map((frame) => frame.marked));
  const x = scale(firstStep, lastStep, left, right);
  const y = scale(0, mostCells, bottom, top);

  const countAxis = roundValues(0, mostCells, CELL_CHART.countLabels, 1).map((count) => [
    guideLine(left, right, y(count)),
    tickLabel(left - CELL_CHART.countLabelGap, y(count) + BASELINE, String(count), "end"),
  ]);
  const stepLabels = roundValues(firstStep, lastStep, CELL_CHART.stepLabels, 1).map((step) =>
    tickLabel(x(step), bottom + AXIS_LABEL_DROP, String(step), "middle"),
  );
  const marked = frames.map((frame) => ({ x: x(frame.step), y: y(frame.marked) }));
  const differing = frames.map((frame) => ({ x: x(frame.step), y: y(frame.differing) }));

  return svgImage(
    "Marked and really different cells, by step",
    { viewBox: CELL_CHART.viewBox },
    countAxis,
    stepLabels,
    cellSeries(0, "marked", marked),
    cellSeries(1, "really different", differing),
    cursorLine(x(current.step), top, bottom),
  );
}

/**
 * cellSeries draws one line of the chart, with its key.
 * @param {number} index
 * @param {string} name
 * @param {Point[]} points
 */
function cellSeries(index, name, points) {
  const style = { class: "series", stroke: hue(index), "stroke-dasharray": dashes(index) };
  const keyX = CELL_CHART.left + CELL_CHART.keyWidth * index;
  return [
    svg("path", { ...style, d: "M" + points.map(({ x, y }) => `${x} ${y}`).join("L") }),
    svg("path", { ...style, d: `M${keyX} ${CELL_CHART.keyY}h${CELL_CHART.sampleWidth}` }),
    plainLabel(keyX + CELL_CHART.nameInset, CELL_CHART.keyY + BASELINE, name),
  ];
}
