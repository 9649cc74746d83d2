// Builders of HTML and SVG elements. They turn a string into text, never into markup, so a name from
// a user's model is safe in any of them.

const SVG_NAMESPACE = "http://www.w3.org/2000/svg";

/**
 * Attributes are an element's attributes by name. One that is undefined is left out, and a function
 * under a name such as "onclick" listens for that event.
 * @typedef {Record<string, string | number | boolean | undefined | ((event: any) => void)>} Attributes
 */

/**
 * Content is what an element holds. Lists are flattened, and null and false are left out, so that
 * `condition && html(...)` can stand for a part that is not always there.
 * @typedef {Node | string | null | false | Content[]} Content
 */

/**
 * @template {keyof HTMLElementTagNameMap} Tag
 * @param {Tag} tag
 * @param {Attributes} attributes
 * @param {...Content} content
 * @returns {HTMLElementTagNameMap[Tag]}
 */
function html(tag, attributes, ...content) {
  const element = document.createElement(tag);
  setAttributes(element, attributes);
  appendContent(element, content);
  return element;
}

/**
 * @param {keyof SVGElementTagNameMap} tag
 * @param {Attributes} attributes
 * @param {...Content} content
 * @returns {SVGElement}
 */
function svg(tag, attributes, ...content) {
  const element = document.createElementNS(SVG_NAMESPACE, tag);
  setAttributes(element, attributes);
  appendContent(element, content);
  return element;
}

/**
 * @param {Element} element
 * @param {Attributes} attributes
 */
function setAttributes(element, attributes) {
  for (const [name, value] of Object.entries(attributes)) {
    if (typeof value === "function") {
      element.addEventListener(name.slice("on".length), value);
    } else if (value !== undefined) {
      element.setAttribute(name, String(value));
    }
  }
}

/**
 * @param {ParentNode} parent
 * @param {Content} content
 */
function appendContent(parent, content) {
  if (Array.isArray(content)) {
    for (const part of content) {
      appendContent(parent, part);
    }
  } else if (content !== null && content !== false) {
    parent.append(content);
  }
}

/**
 * setContent replaces all that an element holds.
 * @param {Element} element
 * @param {...Content} content
 */
function setContent(element, ...content) {
  const fragment = document.createDocumentFragment();
  appendContent(fragment, content);
  element.replaceChildren(fragment);
}

/**
 * byId returns an element that the page's template is known to have.
 * @param {string} id
 */
function byId(id) {
  return /** @type {HTMLElement} */ (document.getElementById(id));
}

/**
 * controlById returns a button, a select or an input. They agree in all that is used of them here.
 * @param {string} id
 */
function controlById(id) {
  return /** @type {HTMLInputElement} */ (byId(id));
}

/**
 * card returns a box with a heading.
 * @param {string} heading
 * @param {Content} content
 */
function card(heading, content) {
  return html("div", { class: "card" }, html("h2", {}, heading), content);
}

/** @param {string} text */
function faintText(text) {
  return html("span", { class: "faint" }, text);
}

/**
 * rowClass returns the class of a row of a list. The list scrolls to the row that is current.
 * @param {boolean} isCurrent
 */
function rowClass(isCurrent) {
  return isCurrent ? "row current" : "row";
}
