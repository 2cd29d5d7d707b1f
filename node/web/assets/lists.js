// The tabs that list jobs, robots, shelves and stations as they are now.
import { command } from "./api.js";
import { button, element } from "./dom.js";
import { cellOf } from "./floorview.js";
import { count, duration, stateText } from "./format.js";
import { LOW_BATTERY, TROUBLE } from "./glyphs.js";
import { openHistory } from "./history.js";
import { cancelButton, hasEnded, jobState, shownState, urgency, waitsText } from "./jobs.js";
import { tell } from "./prompts.js";
import { releaseButton, serviceButton } from "./stations.js";
import { secondsLeft } from "./summary.js";
import { LiveTable } from "./table.js";
import { addView, show } from "./views.js";

const SHOWN_MOVES = 2;

// The latest that a tab was given.
let model = null;

const link = (kind, name) => name && Object.assign(button(name, () => show({ [kind]: name }), "link"), { title: name });
const field = (title, name, style) => ({ title, text: (item) => item[name], style });
const number = (title, value) => ({ title, value, text: (item) => count(value(item)), style: "number" });
const linked = (title, kind, name) => ({ ...field(title, name), cell: (item) => link(kind, item[name]) });
const stateCell = (text, isTrouble) => element("span", { class: isTrouble && "error" }, isTrouble && "▲ ", text);

function jobNotes(job) {
  const blocked = job.blocked?.[0];
  return [
    blocked && `${blocked.shelf}: ${blocked.reason}`,
    job.blocked_count > 1 && `${count(job.blocked_count - 1)} more blocked`,
    waitsText(job),
    job.robot && `Only by ${job.robot}`,
    job.background && "Background",
  ].filter(Boolean).join(" · ");
}

const movesText = ({ moves, total }) => moves.slice(0, SHOWN_MOVES).join("; ") + (total > SHOWN_MOVES ? ` and ${count(total - SHOWN_MOVES)} more` : "");

// A job comes with only its first moves. While it runs, its other shelves name it.
function searchedMoves({ id, moves, total }) {
  const others = total > moves.length ? shelvesOfJobs().get(id) ?? [] : [];
  return [...moves, ...others.map(({ name, station = "" }) => `${name} ${station}`)].join("; ");
}

let grouped = {};
function shelvesOfJobs() {
  if (grouped.received !== model.received) grouped = { received: model.received, byJob: Map.groupBy(model.shelves, ({ job }) => job) };
  return grouped.byJob;
}

// Shelves do not name a job that is queued or has ended, but the history knows which it has.
async function showJob({ id, blocked }) {
  const own = model.shelves.filter(({ job }) => job === id);
  const shelf = blocked?.[0].shelf ?? (own.find(({ robot }) => robot) ?? own[0])?.name ?? (await command("GET", `history/jobs?job=${id}`))?.jobs[0]?.shelves?.[0];
  if (model.shelvesByName.has(shelf)) show({ shelf });
  else tell(`No shelf of job ${id} is known to be on the floor.`, "error");
}

const jobs = () => ({
  rank: urgency,
  find: ({ id }) => model.jobsById.get(id),
  columns: [
    { title: "Job", text: ({ id }) => id, value: ({ id }) => id },
    { title: "State", text: (job) => shownState(job, model.paused), cell: (job) => jobState(job, model.paused), style: "tight" },
    field("Key", "key"),
    { title: "Moves", text: searchedMoves, value: movesText, cell: movesText, style: "wide" },
    number("Priority", (job) => job.priority),
    { title: "Delivered", text: (job) => `${job.delivered} of ${job.total}`, value: (job) => job.delivered / (job.total || 1), style: "number" },
    { title: "Time left", text: (job) => secondsLeft(model, job) && duration(secondsLeft(model, job)), value: (job) => secondsLeft(model, job) ?? "", style: "number" },
    { title: "Notes", text: jobNotes, style: "wide" },
  ],
  actions: (job) => [button("Show", () => showJob(job)), button("History", () => openHistory({ job: job.id })), !hasEnded(job) && cancelButton(job)],
});

const robots = (actions) => ({
  find: ({ name }) => model.robotsByName.get(name),
  columns: [
    field("Robot", "name"),
    { title: "State", text: robotState, cell: (robot) => stateCell(robotState(robot), TROUBLE.has(robot.state)), style: "wide" },
    { title: "At", text: ({ x, y }) => model.markings.describe(cellOf([x, y])), style: "place" },
    linked("Load", "shelf", "load"),
    linked("Waits for", "robot", "waits_for"),
    { title: "Battery", text: batteryText, value: ({ battery }) => (battery < 0 ? "" : battery), cell: batteryCell, style: "number" },
  ],
  actions: ({ name, state, sent, taken_out }) => [
    button("Show", () => show({ robot: name })),
    button("History", () => openHistory({ robot: name })),
    state === "out_of_service" || state === "removed" || sent || taken_out ? actions.putBack(name) : actions.takeOut(name),
    state === "removed" ? actions.deleteRobot(name) : [actions.sendTo(name), actions.markRemoved(name)],
  ],
});

function robotState({ state, detail, taken_out }) {
  const leaving = taken_out && state !== "out_of_service" && state !== "removed";
  return `${stateText(state)}${leaving ? ", taken out" : ""}${detail ? `: ${detail}` : ""}`;
}

const batteryText = ({ battery }) => battery >= 0 && `${battery}%`;
const batteryCell = (robot) => batteryText(robot) && stateCell(batteryText(robot), robot.battery < LOW_BATTERY);
const shelfState = ({ state, reason }) => stateText(state) + (reason ? `: ${reason}` : "");
const goalText = (shelf) => shelf.state !== "resting" && (model.markings.hasGoal(shelf) ? model.markings.describe(shelf.goal) : shelf.area);

const shelves = (actions) => ({
  find: ({ name }) => model.shelvesByName.get(name),
  columns: [
    field("Shelf", "name"),
    { title: "State", text: shelfState, cell: (shelf) => stateCell(shelfState(shelf), shelf.state === "blocked"), style: "wide" },
    { title: "At", text: ({ at, robot }) => !robot && model.markings.describe(at), style: "place" },
    linked("Held by", "robot", "robot"),
    field("Next visit", "station"),
    { title: "Goal", text: goalText, style: "place" },
    { ...field("Job", "job", "number"), value: ({ job }) => job ?? "" },
  ],
  actions: (shelf) => [
    button("Show", () => show({ shelf: shelf.name })),
    button("History", () => openHistory({ shelf: shelf.name })),
    actions.moveShelf(shelf),
    actions.deleteShelf(shelf.name),
  ],
});

function stationState({ closed, instead, shelf }) {
  if (closed) return instead ? `Closed; visits go to ${instead}` : "Closed";
  return shelf ? "Presenting" : "Empty";
}

const stations = () => ({
  find: ({ name }) => model.stations.find((station) => station.name === name),
  columns: [
    field("Station", "name"),
    { title: "State", text: stationState },
    linked("Shelf", "shelf", "shelf"),
    { title: "For", text: ({ shelf, seconds = 0 }) => shelf && duration(seconds), value: ({ shelf, seconds = 0 }) => (shelf ? seconds : ""), style: "number" },
    number("In queue", ({ queue }) => queue.length),
    number("Due", ({ due }) => due),
    number("Visits", ({ visits }) => visits),
  ],
  actions: (station) => [
    button("Show", () => show({ cell: station.at })),
    releaseButton(station),
    serviceButton(station),
    element("a", { href: `station?name=${encodeURIComponent(station.name)}` }, "Picker’s page"),
  ],
});

// actions makes the buttons that command the fleet.
export function addLists(actions) {
  for (const [what, describe] of Object.entries({ jobs, robots, shelves, stations })) {
    const table = new LiveTable({ what, ...describe(actions) });
    const update = (latest) => table.update((model = latest)[what]);
    addView({ id: what, title: stateText(what), element: table.element, shown: () => table.wake(), update });
  }
}
