// The fleet as the frames describe it. It is also the scene that FloorView draws.
import { Markings } from "./markings.js";

const KEPT_EVENTS = 60;
const POSE_FIELDS = 4;
// Further than this between two frames is a correction, and is not shown as a drive.
const LONGEST_GLIDE = 6;
// The robots' clock is compared with ours over this long, to turn their estimates into a time of day.
const RATE_WINDOW_MS = 10000;

export class Model {
  robots = [];
  shelves = [];
  closed = [];
  jobs = [];
  alarms = [];
  stations = [];
  chargers = [];
  events = [];
  routine = [];
  layout = 0;
  robotsByName = new Map();
  shelvesByName = new Map();
  jobsById = new Map();
  #clocks = [];
  #glideMs = 100;

  constructor({ site, floor }) {
    Object.assign(this, { site, floor, markings: new Markings(floor) });
  }

  // Returns true if something that stands still has changed.
  apply(frame, now) {
    const { layout } = this;
    if (frame.gone_robots || frame.gone_shelves) this.layout++;
    forget(this.robots, this.robotsByName, frame.gone_robots);
    forget(this.shelves, this.shelvesByName, frame.gone_shelves);
    for (const change of frame.robots ?? []) {
      const known = this.robots[change.index];
      if (known?.state !== change.state) change.since = now;
      if (String(known?.home) !== String(change.home) || known?.parks !== change.parks) this.layout++;
      update(this.robots, this.robotsByName, change, ["detail", "load", "waits_for", "parks", "sent", "charger", "taken_out"]);
    }
    for (const change of frame.shelves ?? []) {
      change.state ??= "resting";
      change.goal ??= change.at;
      update(this.shelves, this.shelvesByName, change, ["job", "robot", "reason", "area", "station", "visited", "facing"]);
    }
    this.#applyJobs(frame);
    this.#startGlides(frame.poses ?? [], now);
    const { ready, paused, totals, latency, standbys } = frame;
    Object.assign(this, { ready, paused, totals, latency, standbys, received: now });
    for (const list of ["closed", "alarms", "stations", "chargers"]) this[list] = frame[list] ?? this[list];
    for (const list of ["events", "routine"]) {
      if (frame[list]) this[list] = [...frame[list].reverse(), ...this[list]].slice(0, KEPT_EVENTS);
    }
    this.#clocks = [...this.#clocks.filter((each) => now - each.ours < RATE_WINDOW_MS && each.theirs <= frame.clock), { ours: now, theirs: frame.clock }];
    return Boolean(frame.shelves || frame.closed) || this.layout !== layout;
  }

  // Seconds of the robots' time to each of ours: 1 on a real floor, and more in a fast simulation.
  get rate() {
    const [first, last] = [this.#clocks[0], this.#clocks.at(-1)];
    const rate = ((last.theirs - first.theirs) * 1000) / (last.ours - first.ours);
    return last.ours - first.ours > 500 && Math.abs(rate - 1) > 0.1 ? rate : 1;
  }

  // Whether shelves are drawn with their fronts. A replay has none.
  get showsFacings() {
    return this.markings.turnsShelves;
  }

  get unfinishedJobs() {
    return this.jobs.filter((job) => job.state !== "done" && job.state !== "cancelled");
  }

  // Moves each robot towards its latest pose. Returns true until all have arrived.
  glide(now) {
    let moving = false;
    for (const robot of this.robots) {
      if (!robot.glide) continue;
      const { from, to, start, ms } = robot.glide;
      const share = Math.min(1, Math.max(0, (now - start) / ms));
      robot.x = from.x + (to.x - from.x) * share;
      robot.y = from.y + (to.y - from.y) * share;
      robot.yaw = from.yaw + Math.atan2(Math.sin(to.yaw - from.yaw), Math.cos(to.yaw - from.yaw)) * share;
      if (share === 1) robot.glide = null;
      else moving = true;
    }
    return moving;
  }

  #applyJobs({ jobs = [], gone_jobs: gone = [] }) {
    for (const index of gone.toReversed()) this.jobsById.delete(this.jobs.splice(index, 1)[0].id);
    for (const job of jobs) this.jobsById.set(job.id, (this.jobs[job.index] = { priority: 0, delivered: 0, remaining_seconds: 0, moves: [], ...job }));
  }

  #startGlides(poses, now) {
    this.glide(now);
    // A glide lasts a little longer than the gap between frames, so that a late frame causes no halt.
    if (poses.length && this.lastMoved) this.#glideMs += (Math.min(1.3 * (now - this.lastMoved), 600) - this.#glideMs) / 4;
    this.lastMoved = poses.length ? now : this.lastMoved;
    for (let i = 0; i < poses.length; i += POSE_FIELDS) {
      const robot = this.robots[poses[i]];
      const to = { x: poses[i + 1] / 100, y: poses[i + 2] / 100, yaw: poses[i + 3] / 100 };
      const near = Math.hypot(to.x - robot.x, to.y - robot.y) < LONGEST_GLIDE;
      if (near) robot.glide = { from: { x: robot.x, y: robot.y, yaw: robot.yaw }, to, start: now, ms: this.#glideMs };
      else Object.assign(robot, to, { glide: null });
    }
  }
}

// The indexes rise.
function forget(list, byName, indexes = []) {
  for (const index of indexes.toReversed()) byName.delete(list.splice(index, 1)[0].name);
}

// A change leaves out the optional fields that have become empty.
function update(list, byName, change, optional) {
  const item = (list[change.index] ??= {});
  for (const field of optional) item[field] = undefined;
  byName.set(change.name, Object.assign(item, change));
}
