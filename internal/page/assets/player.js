// The player of stories, in reports and in the explorer.

// Zooming multiplies the span, which is how many steps the picture covers.
const ZOOM_OUT = 2;
const ZOOM_IN = 0.5;
const LEAST_SPAN = 8;
// "=" is where "+" is on many keyboards, without Shift.
const ZOOM_KEYS = new Map([
  ["-", ZOOM_OUT],
  ["+", ZOOM_IN],
  ["=", ZOOM_IN],
]);

// This share of the picture is before the cursor, where the story is long enough.
const PAST_SHARE = 0.7;

// The list of steps has this many rows, of which this many lead up to the cursor.
const LISTED_STEPS = 8;
const LISTED_PAST_STEPS = 5;

/**
 * A Player shows one story in an element, with a cursor that the reader moves. It leaves the
 * picture and the state to the story's figure.
 * @implements {Controls}
 * @implements {KeyHandler}
 */
class Player {
  /**
   * @param {HTMLElement} element
   * @param {Story} story
   * @param {object} [options]
   * @param {boolean} [options.isLive] The story is the explorer's, which has controls of its own.
   * @param {number} [options.chosen] The actor to choose, in place of the figure's first choice.
   */
  constructor(element, story, { isLive = false, chosen } = {}) {
    fillEmptyLists(story);
    this.story = story;
    this.isLive = isLive;
    /** @type {Figure} */
    this.figure = newFigure(story, this);

    this.cursor = story.steps.length;
    this.span = this.figure.span;
    this.chosen = chosen ?? this.figure.firstChoice?.() ?? 0;

    this.scrubber = new Scrubber(story.steps.length, (position) => this.seek(position));
    this.picture = html("div", { class: "card" });
    this.stateList = html("div", { class: "list" });
    this.stepList = html("div", {});
    setContent(element, !isLive && this.controlBar(), this.columns());
    this.render();
  }

  controlBar() {
    return html(
      "div",
      { class: "card controls" },
      symbolButton("|◀", "First (Home)", () => this.seek(0)),
      symbolButton("◀", "Back (←)", () => this.seek(this.cursor - 1)),
      symbolButton("▶", "Forward (→)", () => this.seek(this.cursor + 1)),
      symbolButton("▶|", "Last (End)", () => this.seek(Infinity)),
      this.scrubber.slider,
      this.scrubber.status,
      symbolButton("−", "Zoom out (-)", () => this.zoom(ZOOM_OUT)),
      symbolButton("+", "Zoom in (+)", () => this.zoom(ZOOM_IN)),
      faintText(`← → step, with Shift by ${SHIFT_STRIDE} · Page keys by ${PAGE_STRIDE}`),
    );
  }

  columns() {
    const left = html("div", {}, this.picture, endingCard(this.story));
    const right = html(
      "div",
      {},
      waitsCard(this.story),
      card(this.figure.stateHeading, this.stateList),
      card("Steps", this.stepList),
    );
    return html("div", { class: "columns" }, left, right);
  }

  /** @param {number} position */
  seek(position) {
    this.cursor = clamp(position, 0, this.story.steps.length);
    this.render();
  }

  /** @param {number} factor */
  zoom(factor) {
    this.span = clamp(Math.round(this.span * factor), LEAST_SPAN, this.story.steps.length);
    this.render();
  }

  /** @param {number} actor */
  choose(actor) {
    this.chosen = actor;
    this.render();
  }

  /** @param {KeyboardEvent} event */
  press(event) {
    const move = moveOf(event);
    if (move !== 0) {
      this.seek(this.cursor + move);
      return true;
    }

    const factor = ZOOM_KEYS.get(event.key);
    if (factor !== undefined) {
      this.zoom(factor);
      return true;
    }
    return false;
  }

  /** @returns {View} */
  view() {
    const { cursor, span, chosen } = this;
    const end = this.story.steps.length;
    const from = clamp(cursor - Math.floor(span * PAST_SHARE), 0, end - span);
    const to = Math.min(from + span, end);
    return { from, to, cursor, chosen };
  }

  render() {
    const { story, cursor } = this;
    this.scrubber.show(cursor, `step ${stepNumber(story, cursor)} of ${stepNumber(story, story.steps.length)}`);

    const view = this.view();
    setContent(this.picture, this.figure.picture(view));
    setContent(this.stateList, this.figure.stateRows(view));
    scrollToCurrentRow(this.stateList);
    setContent(this.stepList, this.stepRows());
  }

  stepRows() {
    const { steps } = this.story;
    const first = clamp(this.cursor - LISTED_PAST_STEPS, 0, steps.length - LISTED_STEPS);
    return steps.slice(first, first + LISTED_STEPS).map((step, i) => this.stepRow(step, first + i + 1));
  }

  /**
   * @param {Step} step
   * @param {number} position The position that the step leads to.
   */
  stepRow(step, position) {
    return html(
      "button",
      { class: rowClass(position === this.cursor), title: step.text, onclick: () => this.seek(position) },
      faintText(stepNumber(this.story, position)),
      html("span", {}, step.text),
      html("span", {}, step.stamp ?? ""),
    );
  }
}

/**
 * @param {string} symbol
 * @param {string} title
 * @param {() => void} onclick
 */
function symbolButton(symbol, title, onclick) {
  return html("button", { title, "aria-label": title, onclick }, symbol);
}

/**
 * scrollToCurrentRow scrolls the list alone. scrollIntoView would move the whole page too.
 * @param {HTMLElement} list
 */
function scrollToCurrentRow(list) {
  const row = list.querySelector(".current");
  if (row instanceof HTMLElement) {
    list.scrollTop = row.offsetTop - list.clientHeight / 2;
  }
}
