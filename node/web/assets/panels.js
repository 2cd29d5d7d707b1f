// The panels that only report: robots by state, and recent activity.
import { button, byId, element, show } from "./dom.js";
import { count, stateText, timeOfDay } from "./format.js";
import { TROUBLE } from "./glyphs.js";

const SHOWN_WAITING = 3;
// Lifts and places last only a moment, so they share a line that does not come and go.
const GROUPS = { lifting: "lift or place", placing: "lift or place" };
const ALWAYS_SHOWN = ["carrying", "driving", "lift or place", "waiting", "idle"];
const SYMBOLS = { warning: "△ ", error: "▲ " };

// A robot that is taken out is counted as such at once, unless it needs help.
const lineOf = ({ state, taken_out }) => (taken_out && state !== "out_of_service" && !TROUBLE.has(state) ? "going out" : (GROUPS[state] ?? state));

export function showRobots(model, selection) {
  const counts = new Map(ALWAYS_SHOWN.map((state) => [state, 0]));
  for (const line of model.robots.map(lineOf)) counts.set(line, (counts.get(line) ?? 0) + 1);
  const tally = ([state, number]) =>
    element(
      "li",
      { class: TROUBLE.has(state) ? "tally error" : "tally" },
      stateText(state),
      element("progress", { max: model.robots.length, value: number, "aria-hidden": true }),
      element("b", {}, count(number)),
    );
  const waits = (robot) => element("li", { class: "muted clip" }, selection.link("robot", robot.name), " waits for ", selection.link("robot", robot.waits_for));
  const waiting = model.robots.filter((robot) => robot.state === "waiting" && robot.waits_for).sort((a, b) => a.since - b.since);
  show(
    byId("robots"),
    element("h2", {}, "Robots"),
    element("ul", {}, [...counts].map(tally)),
    element("ul", { id: "waits" }, waiting.slice(0, SHOWN_WAITING).map(waits), waiting.length === 0 && element("li", { class: "muted" }, "No robot waits for another.")),
  );
}

let showsRoutine = false;

export function showActivity(model) {
  const entry = ({ time, severity, message }) =>
    element("li", {}, element("time", {}, timeOfDay(new Date(time))), element("span", { class: severity }, SYMBOLS[severity], message));
  const toggle = button("Routine steps", () => {
    showsRoutine = !showsRoutine;
    showActivity(model);
  });
  toggle.setAttribute("aria-pressed", showsRoutine);
  const events = showsRoutine ? [...model.events, ...model.routine].sort((a, b) => b.id - a.id) : model.events;
  const heading = element("div", { class: "row" }, element("h2", { class: "grow" }, "Activity"), model.routine.length > 0 && toggle);
  show(byId("activity"), heading, element("ul", {}, events.map(entry)));
}
