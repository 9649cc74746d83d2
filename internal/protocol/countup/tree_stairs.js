// The clocks of one core and its members, as staircases over the steps in view. A shaded band
// shows where the members are allowed to be.

const STAIRS = {
  height: 322,
  top: 26,
  bottom: 300,
  // The last position gets this much width, or its clocks would not be seen.
  lastWidth: 24,
  noteY: 12,
  timeLabelCount: 6,
  timeLabelGap: 6,

  // Up to mostNamed members all get a name and a colour. Of more, only namedInCrowd do, and the
  // others are drawn faintly, up to mostDrawn.
  mostNamed: 10,
  namedInCrowd: 5,
  mostDrawn: 400,
  // The members named in this many of the story's first waits are taken to cause its hang.
  blamedWaits: 2,

  // To the right of the plot, each name follows a sample of its line.
  sampleLeft: TREE.plotRight + 6,
  sampleRight: TREE.plotRight + 24,
  nameLeft: TREE.plotRight + 28,
  nameHeight: 13,
  nameLength: 12,
  noteNameLength: 24,

  // A violation is marked by a bar with ends of this half width, and a remark beside the cursor.
  barEnd: 6,
  remarkGap: 12,
  remarkNameLength: 20,
  hangRemarkRise: 8,
};

// A member's interest is the sum of these. Each outweighs all those after it.
const INTEREST = { isChosen: 8, isOutsideBand: 4, isBlamed: 2, hasJustStepped: 1 };

/**
 * A Stair is the value that a clock has from a position on.
 * @typedef {{position: number, clock: number}} Stair
 */

/** Staircases is the plot of one view. It shows the chosen member's core, or the chosen core itself. */
class Staircases {
  /**
   * @param {TreeStory} story
   * @param {View} view
   */
  constructor(story, view) {
    const { tree } = story;
    this.story = story;
    this.tree = tree;
    this.view = view;
    this.core = isCore(tree, view.chosen) ? view.chosen : tree.members[view.chosen].parent;
    this.maxDelay = tree.members[this.core].max_delay;
    /** Each member's state at the cursor. */
    this.now = clocksAt(story, view.cursor);

    /** The core's members that are drawn, the most interesting first. */
    this.members = this.membersByInterest().slice(0, STAIRS.mostDrawn);
    const namedCount = this.members.length > STAIRS.mostNamed ? STAIRS.namedInCrowd : STAIRS.mostNamed;
    this.named = this.members.slice(0, namedCount).sort((a, b) => a - b);
    this.stairs = this.collectStairs();

    this.range = this.clockRange();
    this.x = scale(view.from, view.to, PLOT_LEFT, TREE.plotRight - STAIRS.lastWidth);
    this.unclippedY = scale(this.range.low, this.range.high, STAIRS.bottom, STAIRS.top);
  }

  /**
   * membersByInterest returns the core's members. Of two that are as interesting, the one that lags
   * more comes first.
   * @returns {number[]}
   */
  membersByInterest() {
    const { tree, now } = this;
    const members = [...tree.members.keys()].filter((member) => tree.members[member].parent === this.core);
    return members.sort((a, b) => this.interestOf(b) - this.interestOf(a) || now[a].clock - now[b].clock);
  }

  /** @param {number} member */
  interestOf(member) {
    const { story, view } = this;
    const blamed = story.waits.slice(0, STAIRS.blamedWaits);

    let interest = 0;
    if (member === view.chosen) {
      interest += INTEREST.isChosen;
    }
    if (excessOf(this.tree, this.now, member) > 0) {
      interest += INTEREST.isOutsideBand;
    }
    if (blamed.some((wait) => wait.name === story.actors[member])) {
      interest += INTEREST.isBlamed;
    }
    if (member === stepBefore(story, view.cursor)?.actor) {
      interest += INTEREST.hasJustStepped;
    }
    return interest;
  }

  /**
   * collectStairs returns the stairs in view of the core and of each drawn member, by their index.
   * @returns {Record<number, Stair[]>}
   */
  collectStairs() {
    const { from, to } = this.view;
    const start = clocksAt(this.story, from);

    /** @type {Record<number, Stair[]>} */
    const stairs = {};
    for (const member of [this.core, ...this.members]) {
      stairs[member] = [{ position: from, clock: start[member].clock }];
    }
    for (let i = from; i < to; i++) {
      const step = this.story.steps[i];
      if (movesClock(step) && step.actor in stairs) {
        stairs[step.actor].push({ position: i + 1, clock: step.clock });
      }
    }
    return stairs;
  }

  /**
   * clockRange returns the clocks that the plot covers: all stairs and the band, but no time before 0.
   * @returns {{low: number, high: number}}
   */
  clockRange() {
    let low = this.stairs[this.core][0].clock - this.maxDelay;
    let high = low + 1;
    for (const stairs of Object.values(this.stairs)) {
      for (const { clock } of stairs) {
        low = Math.min(low, clock);
        high = Math.max(high, clock);
      }
    }
    return { low: Math.max(low, -this.tree.origin), high };
  }

  /**
   * y returns the height of a clock. Early in a run the band reaches below time 0, and is cut off there.
   * @param {number} clock
   */
  y(clock) {
    return Math.min(this.unclippedY(clock), STAIRS.bottom);
  }

  draw() {
    const { story, view, core } = this;
    const crowd = this.members.filter((member) => !this.named.includes(member));
    return svgImage(
      `The clocks of ${story.actors[core]} and its members, by step`,
      { class: "staircases", viewBox: `0 0 ${PICTURE_WIDTH} ${STAIRS.height}` },
      this.drawTimeAxis(),
      svg("path", { class: "band", d: this.bandPath() }),
      svg("path", { class: "limit", d: this.stairPath(core, this.maxDelay) }),
      svg("path", { class: "crowd", d: crowd.map((member) => this.stairPath(member)).join("") }),
      [core, ...this.named].map((member) => svg("path", { ...this.styleOf(member), d: this.stairPath(member) })),
      stepAxis(story, view, this.x, STAIRS.top, STAIRS.bottom),
      this.drawNames(),
      this.drawNote(),
      this.drawAlarm(),
    );
  }

  /** drawTimeAxis labels times that are round in the unit, counted from 0 rather than from the origin. */
  drawTimeAxis() {
    const { origin, per_tick: perTick } = this.tree;
    const low = (this.range.low + origin) * perTick;
    const high = (this.range.high + origin) * perTick;

    return roundValues(low, high, STAIRS.timeLabelCount, perTick).map((time) => {
      const ticks = time / perTick;
      const y = this.y(ticks - origin);
      return [
        guideLine(PLOT_LEFT, TREE.plotRight, y),
        tickLabel(PLOT_LEFT - STAIRS.timeLabelGap, y + BASELINE, formatTicks(this.tree, ticks), "end"),
      ];
    });
  }

  /**
   * stairPath returns the path of a member's clock, from the left of the plot to its right.
   * @param {number} member
   * @param {number} [behind] Lowers the path by so many ticks.
   */
  stairPath(member, behind = 0) {
    const stairs = this.stairs[member];
    let path = `M${PLOT_LEFT} ${this.y(stairs[0].clock - behind)}`;
    for (const { position, clock } of stairs) {
      path += `H${this.x(position).toFixed(1)}V${this.y(clock - behind).toFixed(1)}`;
    }
    return path + `H${TREE.plotRight}`;
  }

  /** bandPath goes to the right along the core's clock, and back at max_delay behind it. */
  bandPath() {
    let path = this.stairPath(this.core);
    for (const { position, clock } of this.stairs[this.core].toReversed()) {
      path += `V${this.y(clock - this.maxDelay).toFixed(1)}H${this.x(position).toFixed(1)}`;
    }
    return path + "Z";
  }

  /**
   * styleOf returns how the line of the core or of a named member looks.
   * @param {number} member
   * @returns {Attributes}
   */
  styleOf(member) {
    if (member === this.core) {
      return { class: "series", stroke: "var(--ink)" };
    }
    const index = this.named.indexOf(member);
    // Pattern 0 is the solid line, which the core has.
    return { class: "series", stroke: hue(index), "stroke-dasharray": dashes(index + 1) };
  }

  drawNames() {
    return this.placeNames().map(({ member, y }) => [
      svg("line", { ...this.styleOf(member), x1: STAIRS.sampleLeft, x2: STAIRS.sampleRight, y1: y, y2: y }),
      plainLabel(STAIRS.nameLeft, y + BASELINE, clip(this.story.actors[member], STAIRS.nameLength)),
    ]);
  }

  /**
   * placeNames puts each name where its line ends, as nearly as it can. From the top down, a name
   * moves down to clear the one above it, but never so far that the rest have no room below it.
   */
  placeNames() {
    const names = [this.core, ...this.named].map((member) => {
      const stairs = this.stairs[member];
      return { member, y: this.y(stairs[stairs.length - 1].clock) };
    });
    names.sort((a, b) => a.y - b.y);

    let firstFreeY = 0;
    for (const [i, name] of names.entries()) {
      const namesBelow = names.length - 1 - i;
      const lastY = STAIRS.bottom - STAIRS.nameHeight * namesBelow;
      name.y = Math.min(Math.max(name.y, firstFreeY), lastY);
      firstFreeY = name.y + STAIRS.nameHeight;
    }
    return names;
  }

  drawNote() {
    const delay = formatTicks(this.tree, this.maxDelay);
    const name = clip(this.story.actors[this.core], STAIRS.noteNameLength);
    return tickLabel(PLOT_LEFT, STAIRS.noteY, `shaded: the allowed band, up to ${delay} behind ${name}`);
  }

  /**
   * drawAlarm marks what is wrong at the cursor: a member outside the band, or else a hang.
   * @returns {Content}
   */
  drawAlarm() {
    const { story, view } = this;
    const worst = this.furthestOutside();
    if (worst !== null) {
      return this.drawViolation(worst);
    }
    if (view.cursor === story.steps.length && story.waits.length > 0) {
      return this.drawRemark("✕ hangs here", STAIRS.bottom - STAIRS.hangRemarkRise);
    }
    return null;
  }

  /** furthestOutside returns the member that is furthest outside the band, or null if all are in it. */
  furthestOutside() {
    let worst = null;
    let worstExcess = 0;
    for (const member of this.members) {
      const excess = excessOf(this.tree, this.now, member);
      if (excess > worstExcess) {
        worst = member;
        worstExcess = excess;
      }
    }
    return worst;
  }

  /**
   * drawViolation draws a bar from the core's clock to a member's, and says how long it is.
   * @param {number} member
   */
  drawViolation(member) {
    const coreY = this.y(this.now[this.core].clock);
    const memberY = this.y(this.now[member].clock);
    const end = STAIRS.barEnd;
    const left = this.x(this.view.cursor) - end;
    const bar = `M${left} ${coreY}h${2 * end}m-${end} 0V${memberY}m-${end} 0h${2 * end}`;

    const name = clip(this.story.actors[member], STAIRS.remarkNameLength);
    const lag = lagOf(this.tree, this.now, member);
    const text = `✕ ${name} is ${formatTicks(this.tree, Math.abs(lag))} ${lag < 0 ? "ahead" : "behind"}`;
    return [
      svg("path", { class: "alarm violation", d: bar }),
      this.drawRemark(text, (coreY + memberY) / 2 + BASELINE),
    ];
  }

  /**
   * drawRemark writes beside the cursor, on the side that has more room.
   * @param {string} text
   * @param {number} y
   */
  drawRemark(text, y) {
    const x = this.x(this.view.cursor);
    if (x > PICTURE_WIDTH / 2) {
      return alarmLabel(x - STAIRS.remarkGap, y, text, "end");
    }
    return alarmLabel(x + STAIRS.remarkGap, y, text, "start");
  }
}
