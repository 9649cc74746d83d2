// The explorer's form of settings, from which a run starts.

/**
 * @typedef {object} Setting
 * @property {string} name
 * @property {string} help
 * @property {string} value
 * @property {"text" | "bool"} [kind] A text has many lines.
 * @property {string[]} [choices]
 */

const TEXT_SETTING_ROWS = 18;

/** @param {Setting} setting */
function settingRow(setting) {
  const input = settingInput(setting);
  input.value = setting.value;
  return html("label", { class: setting.kind === "text" ? "wide" : "" }, setting.name, input, faintText(setting.help));
}

/** @param {Setting} setting */
function settingInput({ name, value, kind, choices }) {
  if (kind === "text") {
    return html("textarea", { name, rows: TEXT_SETTING_ROWS, spellcheck: "false" });
  }
  if (choices) {
    const options = choices.map((choice) => html("option", {}, choice));
    return html("select", { name }, options);
  }
  if (kind === "bool") {
    const checkbox = html("input", { name, type: "checkbox" });
    checkbox.checked = value === "true";
    return checkbox;
  }
  return html("input", { name, type: "text" });
}

/** @param {Event} event */
function submitSettings(event) {
  event.preventDefault();

  /** @type {NodeListOf<HTMLInputElement>} */
  const inputs = byId("fields").querySelectorAll("[name]");
  const entries = [...inputs].map((input) => [input.name, valueOfInput(input)]);
  act("start", { seed: Number(controlById("seed").value), settings: Object.fromEntries(entries) });
}

/** @param {HTMLInputElement} input */
function valueOfInput(input) {
  return input.type === "checkbox" ? String(input.checked) : input.value;
}

function returnToSettings() {
  setPlaying(false);
  act("configure");
}
