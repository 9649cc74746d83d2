// The figure of a tree of clocks. This file has its data and the list of its members;
// tree_stairs.js plots their clocks, and tree_lags.js gives an overview of the whole story.

/**
 * A Clock is a member's state. The members are the story's actors, and member 0 is the root.
 * @typedef {object} Clock
 * @property {number} clock Its time, in ticks after the tree's origin.
 * @property {string} stamp The same time exactly, as text.
 * @property {boolean} [gone] It is an asset that is not in the run.
 */

/**
 * A Member has its state at position 0. The root's parent is negative, and an asset's max_delay is 0.
 * @typedef {Clock & {parent: number, max_delay: number}} Member
 */

/**
 * @typedef {object} Tree
 * @property {Member[]} members
 * @property {number} origin The time from which clocks count, in ticks.
 * @property {number} per_tick The length of a tick, in the unit.
 * @property {string} unit
 */

/**
 * A step that moves a clock also has its actor's state after it.
 * @typedef {Step & Partial<Clock>} TreeStep
 */

/** @typedef {Story<TreeStep> & {tree: Tree}} TreeStory */

const TREE = {
  // Both plots end here, so that one lines up with the other.
  plotRight: PICTURE_WIDTH - 118,
  // The picture covers more steps of a larger tree, so that each member is seen to move.
  baseSpan: 24,
  spanPerMember: 2,
  mostExtraSpan: 400,
  indentPixels: 12,
  mostIndents: 10,
};

/** @implements {Figure} */
class TreeFigure {
  stateHeading = "Cores and assets";

  /**
   * @param {TreeStory} story
   * @param {Controls} controls
   */
  constructor(story, controls) {
    this.story = story;
    this.controls = controls;
    this.span = TREE.baseSpan + Math.min(TREE.spanPerMember * story.actors.length, TREE.mostExtraSpan);
    // A live story is only the end of its run, so it cannot give an overview of it.
    this.overview = controls.isLive ? null : new LagOverview(story, controls);
  }

  /** firstChoice returns the member that is most likely to blame for how the story ends. */
  firstChoice() {
    const { tree, actors, steps, waits, ending } = this.story;
    const clocks = clocksAt(this.story, steps.length);
    const outside = clocks.findIndex((_, member) => excessOf(tree, clocks, member) > 0);
    if (outside >= 0) {
      return outside;
    }

    const waiting = waits.length > 0 ? actors.indexOf(waits[0].name) : -1;
    if (waiting >= 0) {
      return waiting;
    }

    const lastStep = steps.at(-1);
    return ending.length > 0 && lastStep ? lastStep.actor : 0;
  }

  /** @param {View} view */
  picture(view) {
    const staircases = new Staircases(this.story, view);
    return [staircases.draw(), this.overview && this.overview.draw(view)];
  }

  /** @param {View} view */
  stateRows(view) {
    const clocks = clocksAt(this.story, view.cursor);
    const members = rowsAround(clocks.length, view.chosen);
    return members.map((member) => this.memberRow(member, clocks, member === view.chosen));
  }

  /**
   * @param {number} member
   * @param {Clock[]} clocks
   * @param {boolean} isChosen
   */
  memberRow(member, clocks, isChosen) {
    const { tree, actors } = this.story;
    const name = actors[member];
    const symbol = isCore(tree, member) ? "◆" : "○";
    const indent = Math.min(depthOf(tree, member), TREE.mostIndents) * TREE.indentPixels;
    return html(
      "button",
      { class: rowClass(isChosen), title: name, onclick: () => this.controls.choose(member) },
      html("span", { style: `padding-left: ${indent}px` }, `${symbol} ${name}`),
      excessOf(tree, clocks, member) > 0 && html("span", { class: "bad" }, "✕"),
      html("span", {}, clocks[member].gone ? "left" : clocks[member].stamp),
    );
  }
}

registerFigure("tree", TreeFigure);

/**
 * @param {Tree} tree
 * @param {number} member
 */
function isCore(tree, member) {
  return tree.members[member].max_delay > 0;
}

/**
 * depthOf returns how many cores are above a member.
 * @param {Tree} tree
 * @param {number} member
 * @returns {number}
 */
function depthOf(tree, member) {
  return member === 0 ? 0 : 1 + depthOf(tree, tree.members[member].parent);
}

/**
 * @param {TreeStep} step
 * @returns {step is Step & Clock}
 */
function movesClock(step) {
  return step.clock !== undefined;
}

/**
 * clocksAt returns each member's state at a position.
 * @param {TreeStory} story
 * @param {number} position
 * @returns {Clock[]}
 */
function clocksAt(story, position) {
  /** @type {Clock[]} */
  const clocks = story.tree.members.slice();
  for (let i = 0; i < position; i++) {
    const step = story.steps[i];
    if (movesClock(step)) {
      clocks[step.actor] = step;
    }
  }
  return clocks;
}

/**
 * lagOf returns by how many ticks a member, other than the root, is behind its core.
 * @param {Tree} tree
 * @param {Clock[]} clocks
 * @param {number} member
 */
function lagOf(tree, clocks, member) {
  const core = tree.members[member].parent;
  return clocks[core].clock - clocks[member].clock;
}

/**
 * excessOf returns how far a member is outside the band that its core allows, which reaches from
 * the core's clock to max_delay behind it.
 * @param {Tree} tree
 * @param {Clock[]} clocks
 * @param {number} member
 */
function excessOf(tree, clocks, member) {
  const core = tree.members[member].parent;
  if (core < 0 || clocks[member].gone) {
    return 0;
  }
  const lag = lagOf(tree, clocks, member);
  return Math.max(-lag, lag - tree.members[core].max_delay, 0);
}

/**
 * formatTicks writes a time in the tree's unit.
 * @param {Tree} tree
 * @param {number} ticks
 */
function formatTicks(tree, ticks) {
  // Twelve digits drop the rounding error of the product.
  const amount = Number((ticks * tree.per_tick).toPrecision(12));
  const text = amount.toLocaleString("en", { maximumFractionDigits: 3 });
  return `${text} ${tree.unit}`.trim();
}
