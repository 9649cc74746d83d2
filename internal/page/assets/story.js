// A story is a run to step through, as story.go writes it.
//
// A position in a story counts the steps that have been taken. So position 0 is the starting state,
// and story.steps[p - 1] is the step that leads to position p.

/**
 * A story with a figure also has the figure's data, under its key, and may have more in each step.
 * @template {Step} [S=Step]
 * @typedef {object} Story
 * @property {string} title
 * @property {string[]} actors
 * @property {Variable[]} vars The variables, with their values at position 0.
 * @property {string} skipped How many steps of the run came before the story, in decimal.
 * @property {S[]} steps
 * @property {number} loop How many of the last steps repeat for ever.
 * @property {string[]} ending What is wrong after the last step. It is empty if nothing is.
 * @property {Wait[]} waits Why the actors cannot move after the last step.
 */

/**
 * @typedef {object} Step
 * @property {string} text
 * @property {number} actor An index into the story's actors.
 * @property {{var: number, value: string}[]} [set] The variables that it changes, by index.
 * @property {string} [stamp] A time that a figure gives the step. The list of steps shows it.
 */

/** @typedef {{name: string, value: string}} Variable */

/**
 * @typedef {object} Wait
 * @property {string} name The actor that cannot move.
 * @property {string[]} [waits_for]
 * @property {string} [reason]
 */

/**
 * fillEmptyLists gives a story the lists that Go has written as null.
 * @param {Story} story
 */
function fillEmptyLists(story) {
  story.vars ??= [];
  story.steps ??= [];
  story.ending ??= [];
  story.waits ??= [];
}

/**
 * stepBefore returns the step that leads to a position. Position 0 has none.
 * @template {Step} S
 * @param {Story<S>} story
 * @param {number} position
 * @returns {S | undefined}
 */
function stepBefore(story, position) {
  return story.steps[position - 1];
}

/**
 * stepNumber returns a position as the reader sees it: counted from the start of the whole run.
 * @param {Story} story
 * @param {number} position
 */
function stepNumber(story, position) {
  const number = BigInt(story.skipped) + BigInt(position);
  return number.toLocaleString("en");
}

/**
 * valuesAt returns the value of each variable at a position.
 * @param {Story} story
 * @param {number} position
 * @returns {string[]}
 */
function valuesAt(story, position) {
  const values = story.vars.map((variable) => variable.value);
  for (const step of story.steps.slice(0, position)) {
    for (const change of step.set ?? []) {
      values[change.var] = change.value;
    }
  }
  return values;
}
