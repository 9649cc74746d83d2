// A space-time diagram: each actor has a horizontal lane, on which its steps are marked in order.

const LANES = {
  // How many steps a diagram covers until the reader zooms.
  span: 40,

  right: PICTURE_WIDTH - 70,
  top: 14,
  // The lanes share this height, but none is taller than mostLaneHeight.
  mostHeight: 420,
  mostLaneHeight: 64,
  // A lane's line is this far down in it, which leaves room for captions above.
  lineDepth: 0.6,
  // The cursor reaches this far above and below the lanes.
  overhangAbove: 10,
  overhangBelow: 8,
  // The legend's baseline, and the picture's end, are this far below the cursor's.
  legendDrop: 33,
  footerHeight: 38,
  nameGap: 8,
  nameLength: 13,
  violationRadius: 10,

  // These limits keep a diagram legible and quick to draw, however large the model.
  mostLanes: 14,
  mostBlockedLanes: 6,
  mostNearbySteps: 200,
  mostMarkedSteps: 2000,
  mostCaptionedSteps: 60,
};

const CAPTIONS = {
  // Half a caption's width is estimated from its length, since measuring it would force a layout.
  halfCharacterWidth: 3.2,
  margin: 2,
  rise: 8,
  rowHeight: 12,
  // A lane of at least this height has room for a second row.
  twoRowHeight: 40,
};

/**
 * Lanes lays out one view of a story, and draws all of the diagram but the steps, which its user
 * marks. It serves for a single drawing, since it remembers where it has put captions.
 * @template {Step} S
 */
class Lanes {
  /**
   * @param {Story<S>} story
   * @param {View} view
   * @param {(step: S) => number[]} actorsOf The actors that a step involves, most important first.
   */
  constructor(story, view, actorsOf) {
    this.story = story;
    this.view = view;
    this.isAtEnd = view.cursor === story.steps.length;
    /** The actors to mark as waiting. */
    this.blocked = new Set(this.isAtEnd ? story.waits.map((wait) => story.actors.indexOf(wait.name)) : []);
    /** The actors that have a lane, from top to bottom. */
    this.actors = this.chooseActors(actorsOf);

    this.laneHeight = Math.min(LANES.mostLaneHeight, LANES.mostHeight / this.actors.length);
    this.bottom = LANES.top + this.laneHeight * this.actors.length + LANES.overhangBelow;
    this.x = scale(view.from, view.to, PLOT_LEFT, LANES.right);

    const captionRows = this.laneHeight < CAPTIONS.twoRowHeight ? 1 : 2;
    /** For each lane, how far to the right each of its rows of captions is filled. */
    this.captionEnds = this.actors.map(() => Array(captionRows).fill(0));
  }

  /** visibleSteps returns the steps in view, each with the position that it leads to. */
  visibleSteps() {
    const { from, to } = this.view;
    return this.story.steps.slice(from, to).map((step, i) => ({ step, position: from + i + 1 }));
  }

  /**
   * chooseActors gives lanes first to those that wait, then to those involved in the steps nearest
   * to the cursor, and then to the rest.
   * @param {(step: S) => number[]} actorsOf
   * @returns {number[]}
   */
  chooseActors(actorsOf) {
    const { cursor } = this.view;
    const steps = this.visibleSteps();
    steps.sort((a, b) => Math.abs(a.position - cursor) - Math.abs(b.position - cursor));

    const blocked = [...this.blocked].slice(0, LANES.mostBlockedLanes);
    const involved = steps.slice(0, LANES.mostNearbySteps).flatMap(({ step }) => actorsOf(step));
    const byInterest = new Set([...blocked, ...involved, ...this.story.actors.keys()]);
    return [...byInterest].slice(0, LANES.mostLanes).sort((a, b) => a - b);
  }

  /** @param {number} actor */
  has(actor) {
    return this.actors.includes(actor);
  }

  /**
   * y returns the height of the line of an actor's lane.
   * @param {number} actor
   */
  y(actor) {
    return LANES.top + this.laneHeight * (this.actors.indexOf(actor) + LANES.lineDepth);
  }

  /**
   * @param {number} actor
   * @param {number} position
   * @returns {Point}
   */
  pointOf(actor, position) {
    return { x: this.x(position), y: this.y(actor) };
  }

  /**
   * markSteps has each step in view drawn whose actor has a lane, unless they are too many to tell apart.
   * @param {(step: S, position: number) => Content} mark
   * @returns {Content}
   */
  markSteps(mark) {
    if (this.view.to - this.view.from > LANES.mostMarkedSteps) {
      return null;
    }
    return this.visibleSteps()
      .filter(({ step }) => this.has(step.actor))
      .map(({ step, position }) => mark(step, position));
  }

  /**
   * dot is the mark of an ordinary step.
   * @param {S} step
   * @param {number} position
   * @param {number} radius
   */
  dot(step, position, radius) {
    const { x, y } = this.pointOf(step.actor, position);
    return svg("circle", { fill: "var(--faint)", cx: x, cy: y, r: radius }, svg("title", {}, step.text));
  }

  /**
   * caption writes a text over a mark, in the lowest row that has room. If none has, the reader is
   * left with the mark's tooltip. A lane's captions must be asked for from left to right.
   * @param {number} actor
   * @param {number} position
   * @param {string} text
   * @returns {Content}
   */
  caption(actor, position, text) {
    if (this.view.to - this.view.from > LANES.mostCaptionedSteps) {
      return null;
    }

    const { x, y } = this.pointOf(actor, position);
    const halfWidth = CAPTIONS.halfCharacterWidth * text.length + CAPTIONS.margin;
    const ends = this.captionEnds[this.actors.indexOf(actor)];
    const row = ends.findIndex((end) => end <= x - halfWidth);
    if (row < 0) {
      return null;
    }

    ends[row] = x + halfWidth;
    return tickLabel(x, y - CAPTIONS.rise - row * CAPTIONS.rowHeight, text, "middle");
  }

  /**
   * draw returns the whole diagram.
   * @param {Content} marks
   * @param {string} legend What the marks mean.
   */
  draw(marks, legend) {
    const viewBox = `0 0 ${PICTURE_WIDTH} ${this.bottom + LANES.footerHeight}`;
    return svgImage(
      "What each actor does, by step",
      { class: "space-time", viewBox },
      this.actors.map((actor) => this.drawLane(actor)),
      marks,
      stepAxis(this.story, this.view, this.x, LANES.top - LANES.overhangAbove, this.bottom),
      this.drawWaiting(),
      this.drawViolation(),
      this.drawLegend(legend),
    );
  }

  /** @param {number} actor */
  drawLane(actor) {
    const y = this.y(actor);
    const name = clip(this.story.actors[actor], LANES.nameLength);
    return [
      guideLine(PLOT_LEFT, LANES.right, y),
      plainLabel(PLOT_LEFT - LANES.nameGap, y + BASELINE, name, "end"),
    ];
  }

  drawWaiting() {
    return this.actors
      .filter((actor) => this.blocked.has(actor))
      .map((actor) => alarmLabel(LANES.right + LANES.nameGap, this.y(actor) + BASELINE, "✕ waits"));
  }

  /** drawViolation rings the last step of a story that ends badly, but neither in a hang nor in a loop. */
  drawViolation() {
    const { story, view } = this;
    const lastStep = stepBefore(story, view.to);
    const blamesLastStep = story.ending.length > 0 && story.waits.length === 0 && story.loop === 0;
    if (!this.isAtEnd || !blamesLastStep || !lastStep) {
      return null;
    }

    const { x, y } = this.pointOf(lastStep.actor, view.to);
    return svg("circle", { class: "alarm violation", cx: x, cy: y, r: LANES.violationRadius });
  }

  /** @param {string} legend */
  drawLegend(legend) {
    const shown = this.actors.length;
    const total = this.story.actors.length;
    const note = shown < total ? `   ·   ${shown} of ${total} actors shown` : "";
    return tickLabel(PLOT_LEFT, this.bottom + LANES.legendDrop, legend + note);
  }
}
