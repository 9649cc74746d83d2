// An overview of a whole story, under the staircases: the largest lag of any member, as a share of
// its core's max_delay. A frame shows the steps in view, and a click moves the cursor.

const LAGS = {
  height: 48,
  top: 2,
  bottom: 46,
  mostColumns: 400,
  // The plot reaches at least to this share, so that there is room above the line of max_delay.
  leastTopShare: 1.15,
  opacity: 0.45,
  labelGap: 6,
  firstTitleY: 22,
  secondTitleY: 35,
  frameTop: 1,
  frameHeight: 46,
  leastFrameWidth: 2,
};

class LagOverview {
  /**
   * @param {TreeStory} story
   * @param {Controls} controls
   */
  constructor(story, controls) {
    this.controls = controls;
    this.positionCount = story.steps.length + 1;
    this.shares = largestLagShares(story, Math.min(this.positionCount, LAGS.mostColumns));
    this.x = scale(0, this.positionCount, PLOT_LEFT, TREE.plotRight);
    this.y = scale(0, Math.max(LAGS.leastTopShare, ...this.shares), LAGS.bottom, LAGS.top);
  }

  /** @param {View} view */
  draw(view) {
    const viewBox = `0 0 ${PICTURE_WIDTH} ${LAGS.height}`;
    const limitY = this.y(1);
    const titleX = PLOT_LEFT - LAGS.labelGap;
    return svgImage(
      "The largest lag over the whole run",
      { class: "overview", viewBox, onclick: (event) => this.seekToClick(event) },
      svg("path", { fill: hue(0), opacity: LAGS.opacity, d: this.columnsPath() }),
      svg("line", { class: "limit", x1: PLOT_LEFT, x2: TREE.plotRight, y1: limitY, y2: limitY }),
      tickLabel(TREE.plotRight + LAGS.labelGap, limitY + BASELINE, "max_delay"),
      tickLabel(titleX, LAGS.firstTitleY, "largest lag,", "end"),
      tickLabel(titleX, LAGS.secondTitleY, "whole run", "end"),
      this.drawFrame(view),
    );
  }

  /** columnsPath returns the outline of all the columns. */
  columnsPath() {
    const columnX = scale(0, this.shares.length, PLOT_LEFT, TREE.plotRight);
    let path = `M${PLOT_LEFT} ${LAGS.bottom}`;
    for (const [column, share] of this.shares.entries()) {
      path += `V${this.y(share).toFixed(1)}H${columnX(column + 1).toFixed(1)}`;
    }
    return path + `V${LAGS.bottom}Z`;
  }

  /** @param {View} view */
  drawFrame(view) {
    const x = this.x(view.from);
    const width = Math.max(this.x(view.to + 1) - x, LAGS.leastFrameWidth);
    return svg("rect", { class: "cursor", fill: "none", x, y: LAGS.frameTop, width, height: LAGS.frameHeight });
  }

  /** @param {MouseEvent & {currentTarget: Element}} event */
  seekToClick(event) {
    const box = event.currentTarget.getBoundingClientRect();
    const x = ((event.clientX - box.left) / box.width) * PICTURE_WIDTH;
    const positionAt = scale(PLOT_LEFT, TREE.plotRight, 0, this.positionCount);
    this.controls.seek(Math.floor(positionAt(x)));
  }
}

/**
 * largestLagShares divides a story's positions among columns, and returns for each column the
 * largest lag in it, as a share of max_delay. None is negative.
 *
 * Looking at every member at every position would be too slow for a large tree. But clocks only
 * advance, so a member's lag only grows until that member steps. Its peak in a column is therefore
 * just before one of its own steps, or at the column's last position, and only those are looked at.
 * @param {TreeStory} story
 * @param {number} columnCount
 * @returns {number[]}
 */
function largestLagShares(story, columnCount) {
  const { tree, steps } = story;
  /** @param {number} position */
  const columnOf = (position) => Math.floor((position * columnCount) / (steps.length + 1));

  const clocks = clocksAt(story, 0);
  const shares = Array(columnCount).fill(0);
  shares[0] = largestLagShare(tree, clocks);
  for (const [before, step] of steps.entries()) {
    const isRoot = step.actor === 0;
    if (!isRoot) {
      const column = columnOf(before);
      shares[column] = Math.max(shares[column], lagShareOf(tree, clocks, step.actor));
    }

    if (movesClock(step)) {
      clocks[step.actor] = step;
    }

    const after = before + 1;
    const column = columnOf(after);
    const endsColumn = columnOf(after + 1) > column;
    if (endsColumn) {
      shares[column] = Math.max(shares[column], largestLagShare(tree, clocks));
    }
  }
  return shares;
}

/**
 * @param {Tree} tree
 * @param {Clock[]} clocks
 */
function largestLagShare(tree, clocks) {
  let largest = 0;
  for (let member = 1; member < clocks.length; member++) {
    largest = Math.max(largest, lagShareOf(tree, clocks, member));
  }
  return largest;
}

/**
 * lagShareOf returns the lag of a member, other than the root, as a share of its core's max_delay.
 * @param {Tree} tree
 * @param {Clock[]} clocks
 * @param {number} member
 */
function lagShareOf(tree, clocks, member) {
  if (clocks[member].gone) {
    return 0;
  }
  const core = tree.members[member].parent;
  return lagOf(tree, clocks, member) / tree.members[core].max_delay;
}
