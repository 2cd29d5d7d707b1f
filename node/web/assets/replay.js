// The replay page: a recording, a time slider and a play button.
import { byId, element, figure, show } from "./dom.js";
import { FloorView, sameCell } from "./floorview.js";
import { count } from "./format.js";
import { Timeline } from "./timeline.js";

const SPEEDS = [0.5, 1, 2, 5, 10, 20, 50, 100];

const recording = JSON.parse(byId("recording").textContent);
const timeline = new Timeline(recording);
export const view = new FloorView(["resting", "pending", "delivered", "goal", "home", "driving", "loaded", "idle"]);
const slider = Object.assign(byId("time"), { max: recording.duration, step: recording.unit === "step" ? 1 : "any" });
let time = 0;
// The page's time at the last frame while playing, and otherwise null.
let played = null;
let chosen = null;

function seek(to) {
  time = slider.value = Math.min(Math.max(to, 0), recording.duration);
  if (timeline.seek(time)) view.redrawGround();
  view.redraw();
  const inSteps = recording.unit === "step";
  show(
    byId("figures"),
    figure(inSteps ? "Step" : "Seconds", count(Math.floor(time)), `of ${count(Math.floor(recording.duration))}`),
    figure("Delivered", count(timeline.delivered), `of ${count(timeline.toMove)}`),
    figure("Lifts", count(timeline.lifts)),
    figure("Robots loaded", count(timeline.robots.filter((robot) => robot.load).length), `of ${count(timeline.robots.length)}`),
  );
}

function play(playing) {
  if (playing && time >= recording.duration) seek(0);
  played = playing ? performance.now() : null;
  byId("play").textContent = playing ? "Pause" : "Play";
  view.redraw();
}

view.animate = () => {
  if (played === null) return false;
  const now = performance.now();
  seek(time + ((now - played) / 1000) * byId("speed").value);
  played = now;
  if (time >= recording.duration) play(false);
  return played !== null;
};

view.marks = () => {
  const { robot, shelf } = chosen ?? {};
  if (robot) return { route: timeline.routeAhead(robot, time), rings: [{ at: [robot.x, robot.y], label: robot.name, style: "route" }] };
  if (!shelf) return {};
  const holder = timeline.robots.find(({ name }) => name === shelf.robot);
  const at = holder ? [holder.x, holder.y] : shelf.at;
  return { rings: [{ at, label: shelf.name, style: "route" }], links: sameCell(at, shelf.goal) || !timeline.markings.hasGoal(shelf) ? [] : [{ from: at, to: shelf.goal, style: "accent" }] };
};

view.onClick = (point) => {
  chosen = view.pick(point);
  view.redraw();
};

byId("speed").append(...SPEEDS.map((speed) => element("option", { value: speed, selected: speed === 5 }, `${speed}×`)));
byId("play").onclick = () => play(played === null);
slider.oninput = () => {
  play(false);
  seek(slider.valueAsNumber);
};
seek(0);
view.setScene(timeline);
