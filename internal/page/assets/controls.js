// The keys and controls that every player has.

/**
 * @typedef {object} KeyHandler
 * @property {(event: KeyboardEvent) => boolean} press Handles a key, and reports whether it was its own.
 */

const SHIFT_STRIDE = 10;
const PAGE_STRIDE = 100;

/**
 * isShortcut reports whether a key is for the page, rather than for the browser or for an input.
 * @param {KeyboardEvent} event
 */
function isShortcut(event) {
  if (event.ctrlKey || event.metaKey || event.altKey) {
    return false;
  }
  return !targetMatches(event, "textarea, select, input:not([type=range])");
}

/**
 * @param {Event} event
 * @param {string} selector
 */
function targetMatches({ target }, selector) {
  return target instanceof Element && target.matches(selector);
}

/**
 * moveOf returns by how much a key moves a cursor, which is 0 for most keys.
 * @param {KeyboardEvent} event
 */
function moveOf(event) {
  const stride = event.shiftKey ? SHIFT_STRIDE : 1;
  switch (event.key) {
    case "ArrowLeft":
      return -stride;
    case "ArrowRight":
      return stride;
    case "PageUp":
      return -PAGE_STRIDE;
    case "PageDown":
      return PAGE_STRIDE;
    case "Home":
      return -Infinity;
    case "End":
      return Infinity;
    default:
      return 0;
  }
}

/** A Scrubber is a slider for a cursor, and a text that says where it is. */
class Scrubber {
  /**
   * @param {number} last The greatest value of the cursor.
   * @param {(cursor: number) => void} seek Is called when the reader moves the slider.
   */
  constructor(last, seek) {
    const oninput = () => seek(Number(this.slider.value));
    /** @type {HTMLInputElement} */
    this.slider = html("input", { type: "range", min: 0, max: last, "aria-label": "Step", oninput });
    this.status = html("b", { id: "position", role: "status" });
  }

  /**
   * @param {number} cursor
   * @param {string} text
   */
  show(cursor, text) {
    this.slider.value = String(cursor);
    this.status.textContent = text;
  }
}
