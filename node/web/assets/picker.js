// A picker's page: the shelf at one station, and the button that releases it.
import { mayRelease, request, send, stationPath, takeTokenFromAddress, whoAmI } from "./api.js";
import { byId, element, show } from "./dom.js";
import { plural } from "./format.js";
import { signIn } from "./signin.js";
import { watchTheme } from "./theme.js";

const POLL_MS = 400;
const PATIENCE_MS = 4000;
// Rights can change while the page is open.
const IDENTITY_MS = 5000;
// A shelf must have been on screen for this long, so that a tap which was meant for the last one cannot release it.
const SETTLE_MS = 1000;
const LONG_NAME = 9;
const NAMED_NEXT = 4;

const name = new URLSearchParams(location.search).get("name");
const pageOf = (station, node = "") => `${node}station?name=${encodeURIComponent(station)}`;
const visitOf = (station) => (station?.shelf ? JSON.stringify({ job: station.job, shelf: station.shelf, visit: station.visit }) : null);

// The node's last answer: { stations }, or a problem as the API words one.
let answer = { code: "connecting" };
// The visit on screen: { id, since, pressed, released }.
let visit = { id: null };
let identityIsDue = 0;

const ownStation = () => answer.stations?.find((station) => station.name === name);

// It asks for the stations alone. The dashboard's stream would bring the whole floor to every tablet.
async function poll() {
  try {
    const response = await send("api/v1/stations", { signal: AbortSignal.timeout(PATIENCE_MS) });
    const body = await response.json();
    if (response.ok && performance.now() >= identityIsDue) identityIsDue = (await whoAmI()) ? performance.now() + IDENTITY_MS : 0;
    return response.ok && !identityIsDue ? {} : body;
  } catch {
    return {};
  }
}

async function follow() {
  for (;;) {
    answer = await poll();
    const id = visitOf(ownStation());
    if (!answer.stations) identityIsDue = 0;
    else if (id !== visit.id) {
      visit = { id, since: performance.now() };
      show(byId("refusal"));
    }
    draw();
    if (answer.code === "unauthorized") await signIn(answer);
    else await new Promise((resolve) => setTimeout(resolve, POLL_MS));
  }
}

// Why the button does nothing, as its label and a note, or null if it works.
function hindrance() {
  if (!ownStation()) return ["Release", "The node cannot be reached."];
  if (!mayRelease(name)) return ["Not allowed", "You may watch this station, but not release its shelves."];
  if (!visit.id) return ["Release", "There is no shelf to release."];
  if (visit.released) return ["✓ Released", "Stand clear."];
  if (visit.pressed) return ["Releasing…", "Stand clear."];
  return performance.now() - visit.since < SETTLE_MS ? ["Release", "The shelf has just arrived."] : null;
}

async function release() {
  const mine = visit;
  if (hindrance()) return;
  mine.pressed = true;
  show(byId("refusal"));
  draw();
  try {
    await request("POST", `${stationPath(name)}/release`, JSON.parse(mine.id));
    mine.released = true;
  } catch (error) {
    identityIsDue = 0;
    if (mine === visit) show(byId("refusal"), `✕ ${error.message}`);
  }
  mine.pressed = false;
  draw();
}

const notice = (state, style, title, ...text) => [state, element("h2", { class: style }, title), element("p", {}, text)];

function describeTrouble({ code, message, leader }) {
  if (code === "connecting") return notice(code, "muted", "Connecting");
  if (code === "unauthorized") return notice(code, "warning", "Not signed in");
  if (code !== "standby") return notice("disconnected", "error", "✕ Disconnected", message ?? "The node is not answering.", " This page keeps trying.");
  const link = /^https?:\/\//.test(leader) && element("a", { href: pageOf(name ?? "", leader.replace(/\/?$/, "/")) }, "Open this station on the leader");
  return notice(code, "error", "✕ Standby", link ? ["Another node leads the fleet. ", link] : message);
}

function describeChoice(stations) {
  const links = element("ul", {}, stations.map((station) => element("li", {}, element("a", { href: pageOf(station.name) }, station.name))));
  const hint = stations.length ? "Choose a station." : "This site has no stations.";
  return [...(name ? notice("unknown", "error", "No such station", hint) : notice("choice", "", "Stations", hint)), links];
}

function describeStation({ shelf, job, face, closed, instead }) {
  const elsewhere = instead && ` Its shelves go to ${instead}.`;
  if (!shelf && closed) return notice("closed", "warning", "✕ Closed", "No shelf comes until this station is opened.", elsewhere);
  if (!shelf) return notice("empty", "muted", "No shelf", "The next one will show here when it arrives.");
  const fact = (label, value) => element("li", {}, element("span", { class: "muted" }, `${label} `), element("b", {}, value));
  return [
    "presenting",
    element("p", { class: "muted" }, "Shelf"),
    element("h2", { class: shelf.length > LONG_NAME ? "shelf long" : "shelf" }, shelf),
    element("ul", { class: "facts" }, fact("Job", job), fact("Face", face ?? "any")),
    closed && element("p", { class: "warning" }, "✕ This station is closed, so this shelf is the last.", elsewhere),
  ];
}

function describeNext({ queue, due, shelf }) {
  const named = queue.slice(0, NAMED_NEXT);
  const more = due - named.length - (shelf ? 1 : 0);
  return [
    element("h2", {}, "Next"),
    named.length ? element("ol", {}, named.map((each) => element("li", {}, each))) : element("span", {}, "None in the queue"),
    more > 0 && element("p", { class: "muted" }, `${plural(more, "more visit")} due`),
  ];
}

function draw() {
  const station = ownStation();
  const [state, ...content] = station ? describeStation(station) : answer.stations ? describeChoice(answer.stations) : describeTrouble(answer);
  const [label, note] = hindrance() ?? ["Release", "Stand clear first: the robot will drive off."];
  document.body.dataset.state = state;
  show(byId("now"), content);
  show(byId("release"), label, element("small", {}, note));
  // It is never disabled outright, so that it keeps the focus from one shelf to the next.
  Object.assign(byId("release"), { ariaDisabled: Boolean(hindrance()), hidden: !name || Boolean(answer.stations && !station) });
  byId("next").hidden = !station;
  if (station) show(byId("next"), describeNext(station));
}

// A finger or a key that is held down from one shelf to the next must not release that one.
let pressedOn = null;
const button = byId("release");
button.onpointerdown = () => (pressedOn = hindrance() ? {} : visit);
button.onkeydown = (event) => {
  if (event.key !== "Enter" && event.key !== " ") return;
  if (!event.repeat) button.onpointerdown();
  else event.preventDefault();
};
button.onclick = () => {
  if (!pressedOn || pressedOn === visit) release();
  pressedOn = null;
};

show(byId("station"), name ? `Station ${name}` : "CREST");
document.title = `${name ?? "Stations"} · CREST`;
watchTheme(byId("theme"), () => {});
takeTokenFromAddress();
draw();
follow();
