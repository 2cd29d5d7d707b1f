// Replays a stretch of the node's history on the dashboard's floor. The panels beside it stay live.
import { request } from "./api.js";
import { byId, element, show } from "./dom.js";
import { moment } from "./format.js";
import { tell } from "./prompts.js";
import { Timeline } from "./timeline.js";
import { openView } from "./views.js";

// How much is fetched on either side of the time asked for. A floor too busy for the first gets the second.
const REACHES_MS = [60000, 10000];
// Playing starts this many seconds before that time, which is earlier than the cause of most alarms.
const LEAD = 30;
const SPEEDS = [0.5, 1, 2, 5, 10, 20];

// What the dashboard lends to this module.
let view = null;
let requests = 0;

// Plays the floor around a time: a Date, anything that makes one, or null for the last moments.
// subject may name a robot, a shelf or a cell to mark.
export async function replay(when, subject = {}) {
  const mine = ++requests;
  const motion = await fetchMotion(when).catch((error) => tell(error.message, "error"));
  if (!motion || mine !== requests) return;
  if (!motion.robots?.length || !motion.clock?.length) return tell(`The node has kept no motion from around ${moment(when ?? Date.now())}.`, "error");
  openView("floor");
  showMode(new Past(motion, new Date(when ?? motion.clock.at(-1).at), subject));
  byId("stage").scrollIntoView({ block: "nearest" });
  byId("past-play").focus();
}

export function backToLive() {
  requests++;
  if (!view.past) return;
  const hadFocus = byId("past").contains(document.activeElement);
  showMode(null);
  if (hadFocus) byId("past-open").focus();
}

function showMode(past) {
  byId("view-floor").classList.toggle("past", Boolean(past));
  byId("past").hidden = byId("past-badge").hidden = !past;
  view.setPast(past);
}

// The last moments are asked for by their age, since this device's clock may be wrong.
async function fetchMotion(when) {
  const shifted = (ms) => new Date(+new Date(when) + ms).toISOString();
  const within = (ms) => request("GET", `history/motion?${when ? `from=${shifted(-ms)}&until=${shifted(ms)}` : `from=${ms}ms`}`);
  return within(REACHES_MS[0]).catch(() => within(REACHES_MS[1]));
}

// Reads one field of the clock's marks off the other. Between two marks they run in proportion.
function convert(marks, from, to, value) {
  const index = marks.findIndex((mark) => mark[from] >= value);
  if (index <= 0) return marks.at(index)[to];
  const [before, after] = [marks[index - 1], marks[index]];
  return before[to] + ((after[to] - before[to]) * (value - before[from])) / (after[from] - before[from]);
}

class Past {
  legend = ["resting", "goal", "closed", "driving", "loaded", "idle"];
  // The page's time at the last frame while playing, and otherwise null.
  #played = null;

  constructor(motion, at, subject) {
    Object.assign(this, { scene: new Timeline(motion), duration: motion.duration, subject });
    this.clock = motion.clock.map((mark) => ({ time: mark.time, at: +new Date(mark.at) }));
    this.start = convert(this.clock, "at", "time", +at);
    byId("past-time").max = this.duration;
    show(byId("past-marks"), element("option", { value: this.start }));
    byId("past-at").value = new Date(at - at.getTimezoneOffset() * 60000).toISOString().slice(0, 19);
    this.seek(this.start - LEAD);
    this.play(true);
  }

  seek(time) {
    this.time = byId("past-time").value = Math.min(Math.max(time, 0), this.duration);
    if (this.scene.seek(this.time)) view.redrawGround();
    view.redraw();
    const offset = Math.round(this.time - this.start);
    const then = moment(convert(this.clock, "time", "at", this.time));
    const relation = `${Math.abs(offset)} s ${offset < 0 ? "before" : "after"} the alarm`;
    byId("past-time").ariaValueText = then;
    show(byId("past-badge"), `Replay of ${then}`, this.subject.alarm && ` · ${relation}`);
  }

  play(playing = this.#played === null) {
    if (playing && this.time >= this.duration) this.seek(0);
    this.#played = playing ? performance.now() : null;
    // "Pause" is the fleet's word.
    show(byId("past-play"), playing ? "Hold" : "Play");
    view.redraw();
  }

  animate() {
    if (this.#played === null) return false;
    const now = performance.now();
    this.seek(this.time + ((now - this.#played) / 1000) * byId("past-speed").value);
    this.#played = now;
    if (this.time >= this.duration) this.play(false);
    return this.#played !== null;
  }

  click(found) {
    this.subject = { alarm: this.subject.alarm, robot: found?.robot?.name, shelf: found?.shelf?.name };
    view.redraw();
  }

  marks() {
    const { scene, subject } = this;
    const shelf = scene.shelves.find(({ name, state }) => name === subject.shelf && state !== "absent");
    const robot = scene.robots.find(({ name }) => name === (subject.robot ?? shelf?.robot));
    if (robot) return { route: scene.routeAhead(robot, this.time), rings: [{ at: [robot.x, robot.y], label: robot.name, style: "route" }] };
    const at = shelf?.at ?? subject.cell;
    return { rings: at ? [{ at, label: shelf?.name, style: "route" }] : [] };
  }
}

export function attachReplay(floorView) {
  view = floorView;
  byId("past-speed").append(...SPEEDS.map((speed) => element("option", { value: speed, selected: speed === 2 }, `${speed}×`)));
  byId("past-open").onclick = () => replay(null);
  byId("past-live").onclick = backToLive;
  byId("past-play").onclick = () => view.past.play();
  byId("past-go").onsubmit = (event) => {
    event.preventDefault();
    replay(byId("past-at").value);
  };
  byId("past-time").oninput = ({ target }) => {
    view.past.play(false);
    view.past.seek(target.valueAsNumber);
  };
}
