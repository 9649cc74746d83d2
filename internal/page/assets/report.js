// A report has a tab for each of its stories, or else plays a field.
const stories = JSON.parse(document.getElementById("stories").textContent) ?? [];
let player;

function showStory(index) {
  player = new Player(document.getElementById("story"), stories[index]);
  document.getElementById("tabs").replaceChildren(...stories.map((story, i) =>
    html("button", { "aria-pressed": i === index, onclick: () => showStory(i) }, story.title)));
}

const field = JSON.parse(document.getElementById("field").textContent);
if (field) player = new FieldPlayer(document.getElementById("story"), field);
if (stories.length) showStory(0);
document.addEventListener("keydown", (event) => {
  if (isShortcut(event) && player?.press(event)) event.preventDefault();
});
