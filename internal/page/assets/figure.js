// How a protocol adds a picture of its own. Its script calls registerFigure, registerAnimation or
// registerOverview.
//
// A page has a single script: the shared files, then those of its figures, then its own. They share
// one scope, so a protocol's script can use all that the shared ones define, and its own top-level
// names must differ from all others. `make typecheck-pages` checks that.

/**
 * A Figure draws one story for a Player, which owns the cursor, the controls and the list of steps.
 * The player calls picture and stateRows anew whenever the view changes.
 * @typedef {object} Figure
 * @property {number} span How many steps the picture covers until the reader zooms.
 * @property {string} stateHeading The heading over the stateRows.
 * @property {(view: View) => Content} picture
 * @property {(view: View) => Content} stateRows The state at the cursor, as rows of a list.
 * @property {() => number} [firstChoice] The actor that is chosen at first, if not actor 0.
 */

/**
 * A View is the part of a story that the reader looks at.
 * @typedef {object} View
 * @property {number} from The first position in the picture.
 * @property {number} to The last position in the picture.
 * @property {number} cursor A position in from..to.
 * @property {number} chosen The actor that the reader has chosen, if the figure offers a choice.
 */

/**
 * Controls are what a figure may use of its player.
 * @typedef {object} Controls
 * @property {boolean} isLive The story is the explorer's, and has only the last steps of its run.
 * @property {(position: number) => void} seek
 * @property {(actor: number) => void} choose
 */

/**
 * The story that a FigureClass gets has data under its key, in a shape that only the figure knows.
 * @typedef {new (story: any, controls: Controls) => Figure} FigureClass
 */

/** @type {Map<string, FigureClass>} */
const figureClasses = new Map();

/**
 * registerFigure has a class draw each story with data under a key: the Key of its page.Figure.
 * @param {string} key
 * @param {FigureClass} figureClass
 */
function registerFigure(key, figureClass) {
  figureClasses.set(key, figureClass);
}

/**
 * @param {Story} story
 * @param {Controls} controls
 * @returns {Figure}
 */
function newFigure(story, controls) {
  for (const [key, figureClass] of figureClasses) {
    if (key in story) {
      return new figureClass(story, controls);
    }
  }
  return new PlainFigure(story);
}

/**
 * An AnimationClass takes the place of a Player. It shows the Data of a page.Animation in an
 * element, with controls of its own.
 * @typedef {new (element: HTMLElement, data: any) => KeyHandler} AnimationClass
 */

/** @type {AnimationClass | undefined} */
let animationClass;

/**
 * registerAnimation has a class play the page's animation. A page has at most one.
 * @param {AnimationClass} playerClass
 */
function registerAnimation(playerClass) {
  animationClass = playerClass;
}

/**
 * An Overview shows the Data of a page.Overview in an element.
 * @typedef {(element: HTMLElement, data: any) => void} Overview
 */

/** @type {Overview | undefined} */
let drawOverview;

/**
 * registerOverview has a function draw the page's overview. A page has at most one.
 * @param {Overview} draw
 */
function registerOverview(draw) {
  drawOverview = draw;
}

const MOST_STATE_ROWS = 300;

/**
 * rowsAround returns the indices of the rows to show of a list: all, or those nearest to one row.
 * @param {number} count How many rows the whole list has.
 * @param {number} index
 * @returns {number[]}
 */
function rowsAround(count, index) {
  const first = clamp(index - MOST_STATE_ROWS / 2, 0, count - MOST_STATE_ROWS);
  return Array.from({ length: Math.min(count, MOST_STATE_ROWS) }, (_, i) => first + i);
}
