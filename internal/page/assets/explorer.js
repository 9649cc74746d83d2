// The explorer's controls: its buttons and keys, automatic play, trace files and the address.

// Automatic play rests this long between two calls.
const PLAY_PAUSE_MS = 120;

// Each shortcut clicks the button with an id.
const SHORTCUTS = new Map([
  ["ArrowLeft", "undo"],
  ["ArrowRight", "random"],
  ["Home", "restart"],
  [" ", "play"],
]);

let isPlaying = false;
/** Counts the starts of automatic play, so that a loop can tell that a newer one has replaced it. */
let playCount = 0;

// Automatic play.

/** @param {boolean} on */
function setPlaying(on) {
  isPlaying = on;
  byId("play").textContent = on ? "Pause" : "Play";
}

async function togglePlay() {
  setPlaying(!isPlaying);
  if (!isPlaying) {
    return;
  }

  playCount++;
  const ownCount = playCount;
  while (isPlaying && playCount === ownCount) {
    await act("play", { steps: Number(controlById("pace").value) });
    await new Promise((resolve) => setTimeout(resolve, PLAY_PAUSE_MS));
  }
}

// Trace files.

async function saveTrace() {
  const response = await call("save");
  if (response) {
    const href = URL.createObjectURL(await response.blob());
    html("a", { href, download: "trace.json" }).click();
  }
}

async function loadTrace() {
  const input = controlById("load");
  const file = input.files?.[0];
  if (file) {
    await act("load", file);
  }
  // Otherwise choosing the same file again would not count as a change.
  input.value = "";
}

// The address holds a short run, as in "#0.2.1", so that a link or a reload leads back to it.

/** @param {number[] | null} path */
function writeAddress(path) {
  history.replaceState(null, "", path === null ? location.pathname : `#${path.join(".")}`);
}

function followAddress() {
  const parts = location.hash.slice(1).split(".");
  const actions = parts.filter((part) => part !== "").map(Number);
  act("follow", { actions });
}

// The start.

/** @param {KeyboardEvent} event */
function handleKey(event) {
  const id = SHORTCUTS.get(event.key);
  const pressesFocusedButton = event.key === " " && targetMatches(event, "button");
  if (id && hasSession && isShortcut(event) && !pressesFocusedButton) {
    event.preventDefault();
    byId(id).click();
  }
}

async function startExplorer() {
  byId("settings").onsubmit = submitSettings;
  byId("restart").onclick = () => act("restart");
  byId("undo").onclick = () => act("undo", { steps: 1 });
  byId("random").onclick = () => act("play", { steps: 1 });
  byId("play").onclick = togglePlay;
  byId("save").onclick = saveTrace;
  byId("open").onclick = () => byId("load").click();
  byId("load").onchange = loadTrace;
  byId("configure").onclick = returnToSettings;
  byId("filter").oninput = () => act("filter", { filter: controlById("filter").value });
  document.addEventListener("keydown", handleKey);
  window.addEventListener("hashchange", followAddress);

  // The first reply overwrites the address with the server's run. Putting the link's run back is a
  // change of the hash, and so is followed, unless the server is there already.
  const linkedPath = location.hash.slice(1);
  await act("view");
  if (hasSession && linkedPath) {
    location.hash = linkedPath;
  }
}

startExplorer();
