// A report has a tab for each of its stories, or else plays an animation.
const stories = JSON.parse(document.getElementById("stories").textContent) ?? [];
let player;

function showStory(index) {
  player = new Player(document.getElementById("story"), stories[index]);
  document.getElementById("tabs").replaceChildren(...stories.map((story, i) =>
    html("button", { "aria-pressed": i === index, onclick: () => showStory(i) }, story.title)));
}

// A page with an animation has a script that defines playAnimation(element, data). That returns a
// player whose press(event) handles a key, and reports whether it was one of its own.
const animation = JSON.parse(document.getElementById("animation").textContent);
if (animation) player = playAnimation(document.getElementById("story"), animation);
if (stories.length) showStory(0);
document.addEventListener("keydown", (event) => {
  if (isShortcut(event) && player?.press(event)) event.preventDefault();
});
