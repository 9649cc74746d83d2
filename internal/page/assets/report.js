// A report has a tab for each of its stories, or else plays an animation.

/** @type {Story[]} */
const stories = embeddedJSON("stories") ?? [];

/**
 * The player that is shown, and gets the keys.
 * @type {KeyHandler | undefined}
 */
let player;

/**
 * embeddedJSON returns data that the template has put in the page.
 * @param {string} id
 */
function embeddedJSON(id) {
  return JSON.parse(byId(id).textContent);
}

/** @param {number} index */
function showStory(index) {
  player = new Player(byId("story"), stories[index]);

  const tabs = stories.map((story, i) =>
    html("button", { "aria-pressed": i === index, onclick: () => showStory(i) }, story.title),
  );
  setContent(byId("tabs"), tabs);
}

/** @param {KeyboardEvent} event */
function handleKey(event) {
  if (!player || !isShortcut(event)) {
    return;
  }
  const wasHandled = player.press(event);
  if (wasHandled) {
    event.preventDefault();
  }
}

function startReport() {
  drawOverview?.(byId("overview"), embeddedJSON("overview-data"));
  if (animationClass) {
    player = new animationClass(byId("story"), embeddedJSON("animation"));
  }
  if (stories.length > 0) {
    showStory(0);
  }
  document.addEventListener("keydown", handleKey);
}

startReport();
