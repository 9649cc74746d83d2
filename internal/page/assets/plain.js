// The figure of a story that has none of its own: a lane for each actor, and a row for each variable.

const PLAIN_DOT_RADIUS = 4;
const PLAIN_CAPTION_LENGTH = 16;

/** @implements {Figure} */
class PlainFigure {
  span = LANES.span;
  stateHeading = "State";

  /** @param {Story} story */
  constructor(story) {
    this.story = story;
  }

  /** @param {View} view */
  picture(view) {
    const lanes = new Lanes(this.story, view, (step) => [step.actor]);
    const marks = lanes.markSteps((step, position) => [
      lanes.dot(step, position, PLAIN_DOT_RADIUS),
      lanes.caption(step.actor, position, this.captionOf(step)),
    ]);
    return lanes.draw(marks, "● a step");
  }

  /**
   * captionOf returns a step's text without its actor's name, which the lane already gives.
   * @param {Step} step
   */
  captionOf(step) {
    const prefix = this.story.actors[step.actor] + ": ";
    return clip(step.text.replace(prefix, ""), PLAIN_CAPTION_LENGTH);
  }

  /** @param {View} view */
  stateRows(view) {
    return variableRows(this.story, view.cursor, { markChanges: true });
  }
}

/**
 * variableRows lists the variables with their values at a position.
 * @param {Story} story
 * @param {number} position
 * @param {{markChanges: boolean}} options With markChanges, those that were just set are current.
 */
function variableRows(story, position, { markChanges }) {
  const values = valuesAt(story, position);
  const changes = stepBefore(story, position)?.set ?? [];
  const changed = changes.map((change) => change.var);

  return rowsAround(values.length, changed[0] ?? 0).map((i) =>
    html(
      "div",
      { class: rowClass(markChanges && changed.includes(i)), title: values[i] },
      html("span", {}, story.vars[i].name),
      html("span", {}, values[i]),
    ),
  );
}
