// What the explorer shows of a run: who can do what, the properties, and the story of its last steps.

/**
 * @typedef {object} Session
 * @property {string} events How many steps the run has, in decimal.
 * @property {string} [time] The simulated time, if the model has one.
 * @property {number[] | null} path The actions of a short run, from its start.
 * @property {boolean} can_move
 * @property {Actor[]} actors The first actors that match the filter.
 * @property {number} more_actors How many more match it.
 * @property {Property[]} properties
 * @property {Story} story The last steps of the run.
 * @property {string} [remark] Why the last call did less than was asked.
 */

/** @typedef {Wait & {state: string, enabled?: Action[]}} Actor */
/** @typedef {{index: number, name: string}} Action */
/** @typedef {{name: string, text: string, broken: boolean}} Property */

// Two states of actors have fixed colours. The model's own take these hues in turn, as they appear.
const FIXED_STATE_COLOURS = new Map([
  ["ready", hue(2)],
  ["blocked", hue(1)],
]);
const OWN_STATE_HUES = [0, 3, 4, 5, 2, 1];

/** @type {Map<string, string>} */
const ownStateColours = new Map();

/** @type {Player | undefined} */
let player;

/** @param {Session} session */
function showSession(session) {
  byId("counter").textContent = counterText(session);
  writeAddress(session.path);
  enableButtons(session);
  if (session.remark) {
    setPlaying(false);
  }

  const more = session.more_actors;
  const moreNote = more > 0 && html("p", { class: "faint" }, `and ${more} more; filter to see them`);
  setContent(byId("actors"), session.actors.map(actorCard), moreNote);

  const remark = session.remark ? html("p", { id: "remark" }, html("b", {}, session.remark)) : null;
  setContent(byId("properties"), remark, session.properties.map(propertyRow));

  showLiveStory(session.story);
}

/** @param {Session} session */
function counterText({ events, time }) {
  const count = BigInt(events).toLocaleString("en");
  const noun = events === "1" ? "event" : "events";
  return time ? `${count} ${noun} · ${time}` : `${count} ${noun}`;
}

/** @param {Session} session */
function enableButtons(session) {
  const isAtStart = session.events === "0";
  controlById("undo").disabled = isAtStart;
  controlById("restart").disabled = isAtStart;
  controlById("random").disabled = !session.can_move;
  controlById("play").disabled = !session.can_move;
}

/**
 * showLiveStory keeps the actor that the reader has chosen, unless new settings have left too few.
 * @param {Story} story
 */
function showLiveStory(story) {
  const chosen = player && player.chosen < story.actors.length ? player.chosen : undefined;
  player = new Player(byId("story"), story, { isLive: true, chosen });
}

/** @param {Actor} actor */
function actorCard(actor) {
  const buttons = (actor.enabled ?? []).map((action) => actionButton(actor, action));
  return html(
    "div",
    { class: "actor", style: `--hue: ${colourOfState(actor.state)}` },
    html("b", {}, actor.name),
    faintText(` ${actor.state}`),
    html("div", {}, buttons),
    !actor.enabled && html("p", {}, whyBlocked(actor)),
  );
}

/** @param {string} state */
function colourOfState(state) {
  const known = FIXED_STATE_COLOURS.get(state) ?? ownStateColours.get(state);
  if (known) {
    return known;
  }

  const colour = hue(OWN_STATE_HUES[ownStateColours.size % OWN_STATE_HUES.length]);
  ownStateColours.set(state, colour);
  return colour;
}

/** @param {Actor} actor */
function whyBlocked(actor) {
  const state = actor.waits_for ? `waits for ${actor.waits_for.join(", ")}` : "has no enabled step";
  return actor.reason ? `${state}: ${actor.reason}` : state;
}

/**
 * @param {Actor} actor
 * @param {Action} action
 */
function actionButton(actor, action) {
  const onclick = () => act("step", { actions: [action.index] });
  return html("button", { "data-action": action.name, onclick }, actionLabel(actor, action));
}

/**
 * actionLabel returns an action's name without its actor's, which the card already gives.
 * @param {Actor} actor
 * @param {Action} action
 */
function actionLabel(actor, action) {
  if (action.name === actor.name) {
    return "step";
  }
  const prefix = actor.name + ": ";
  return action.name.startsWith(prefix) ? action.name.slice(prefix.length) : action.name;
}

/** @param {Property} property */
function propertyRow({ name, text, broken }) {
  const onclick = () => act("jump", { property: name });
  return html(
    "div",
    { class: "property", title: text },
    html("span", { class: broken ? "bad" : "" }, broken ? `✕ ${name} is violated here` : name),
    html("button", { "data-property": name, onclick }, "find a trace"),
  );
}
