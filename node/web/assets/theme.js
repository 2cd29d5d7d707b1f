// The light and dark themes, and their colours for a canvas.

const COLOURS = [
  "floor", "grid", "wall", "home", "resting", "resting-edge", "pending", "pending-edge", "carried", "delivered", "goal", "robot", "robot-idle",
  "route", "mark", "ink", "good", "danger", "warning", "accent", "panel", "text", "muted", "line",
  "lane", "no-stop", "no-place", "slow", "parking", "bay",
];

function readPalette() {
  const probe = document.body.appendChild(document.createElement("span"));
  const palette = {};
  for (const name of COLOURS) {
    probe.style.color = `var(--${name})`;
    palette[name] = getComputedStyle(probe).color;
  }
  probe.remove();
  return palette;
}

// Calls repaint with the palette now and on each change. The theme follows the system until the toggle is used.
export function watchTheme(toggle, repaint) {
  const root = document.documentElement;
  const system = matchMedia("(prefers-color-scheme: dark)");
  const isDark = () => (root.dataset.theme ? root.dataset.theme === "dark" : system.matches);
  const apply = () => repaint(readPalette());
  toggle.onclick = () => {
    root.dataset.theme = isDark() ? "light" : "dark";
    remembered((storage) => storage.setItem("crest-theme", root.dataset.theme));
    apply();
  };
  const chosen = remembered((storage) => storage.getItem("crest-theme"));
  if (chosen) root.dataset.theme = chosen;
  system.addEventListener("change", apply);
  apply();
}

// A replay that is opened from a file or a mail may be denied storage.
function remembered(use) {
  try {
    return use(localStorage);
  } catch {
    return null;
  }
}
