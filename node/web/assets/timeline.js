// A recording as a scene that can be set to any time.
//
// A robot's track is a flat list of time, x, y; between two entries it moves in a straight line.
import { sameCell } from "./floorview.js";
import { Markings } from "./markings.js";

const FIELDS = 3;
// A shorter move is a wobble, and says nothing about the heading.
const SHORTEST_MOVE = 0.05;

// The index of the last of `length` rising times that is not after `time`, or -1.
function lastAtOrBefore(time, length, timeOf) {
  let [low, high] = [0, length];
  while (low < high) {
    const middle = (low + high) >> 1;
    if (timeOf(middle) <= time) low = middle + 1;
    else high = middle;
  }
  return low - 1;
}

const entryAt = (track, time) => Math.max(0, lastAtOrBefore(time, track.length / FIELDS, (index) => track[index * FIELDS])) * FIELDS;

export class Timeline {
  // Only a node's history has placements, closures and a clock. It knows where shelves went, and not what their goals were.
  constructor({ floor, robots, shelves, carries, placements, closures, clock }) {
    Object.assign(this, { floor, knowsGoals: !clock });
    this.markings = new Markings(floor);
    this.robots = robots.map((robot) => ({ ...robot, carries: [] }));
    this.shelves = shelves.map((shelf) => ({ ...shelf, start: shelf.at }));
    // Lifts, places, placements and closures in order of time. The scene shows the first `applied` of them.
    this.changes = carries
      .flatMap((carry) => [{ time: carry.lift, carry, lifted: true }, ...(carry.to ? [{ time: carry.place, carry, lifted: false }] : [])])
      .concat(placements ?? [], closures ?? [])
      .sort((a, b) => a.time - b.time);
    for (const carry of carries) this.robots[carry.robot].carries.push(carry);
    this.toMove = this.shelves.filter((shelf) => !this.#arrived(shelf, shelf.start)).length;
    this.#rewind();
  }

  // Returns true if a shelf was lifted or placed between the old time and the new.
  seek(time) {
    const before = this.applied;
    const wanted = lastAtOrBefore(time, this.changes.length, (index) => this.changes[index].time) + 1;
    if (wanted < before) this.#rewind();
    for (; this.applied < wanted; this.applied++) this.#apply(this.changes[this.applied]);
    for (const robot of this.robots) place(robot, time);
    return wanted !== before;
  }

  // Where a robot goes from `time` until it next puts a shelf down.
  routeAhead({ track, carries, x, y }, time) {
    const end = carries.find((carry) => carry.place > time)?.place ?? Infinity;
    const route = [[x, y]];
    for (let i = entryAt(track, time) + FIELDS; i < track.length && track[i - FIELDS] < end; i += FIELDS) route.push([track[i + 1], track[i + 2]]);
    return route;
  }

  #rewind() {
    Object.assign(this, { closed: [], applied: 0, lifts: 0, delivered: 0 });
    for (const robot of this.robots) robot.load = undefined;
    for (const shelf of this.shelves) {
      this.#rest(shelf, shelf.start);
      if (shelf.added) shelf.state = "absent";
    }
  }

  #apply(change) {
    if (change.carry) this.#handle(change);
    else if (change.shelf === undefined) this.closed = change.cells ?? [];
    else if (change.to) this.#rest(this.shelves[change.shelf], change.to);
    else Object.assign(this.shelves[change.shelf], { state: "absent", robot: undefined });
  }

  #handle({ carry, lifted }) {
    const [robot, shelf] = [this.robots[carry.robot], this.shelves[carry.shelf]];
    if (shelf.state === "delivered") this.delivered--;
    if (lifted) Object.assign(shelf, { state: "carried", robot: robot.name });
    else this.#rest(shelf, carry.to);
    if (shelf.state === "delivered") this.delivered++;
    if (lifted) this.lifts++;
    if (lifted && !this.knowsGoals) shelf.goal = carry.to ?? shelf.at;
    robot.load = lifted ? shelf.name : undefined;
  }

  // A shelf that the scenario lacks has no goal to miss.
  #arrived(shelf, at) {
    return shelf.added || !this.knowsGoals || (shelf.area ? this.markings.areaHas(shelf.area, at) : sameCell(at, shelf.goal));
  }

  #rest(shelf, at) {
    const home = this.#arrived(shelf, shelf.start) ? "resting" : "delivered";
    Object.assign(shelf, { at, robot: undefined, state: this.#arrived(shelf, at) ? home : "pending" });
  }
}

function place(robot, time) {
  const { track } = robot;
  const from = entryAt(track, time);
  const to = Math.min(from + FIELDS, track.length - FIELDS);
  const share = to > from ? Math.max(0, (time - track[from]) / (track[to] - track[from])) : 0;
  robot.x = track[from + 1] + (track[to + 1] - track[from + 1]) * share;
  robot.y = track[from + 2] + (track[to + 2] - track[from + 2]) * share;
  robot.yaw = heading(track, to);
  const moves = Math.hypot(track[to + 1] - track[from + 1], track[to + 2] - track[from + 2]) > SHORTEST_MOVE;
  robot.state = time < robot.since ? "removed" : moves ? "driving" : "idle";
}

// The direction of the last move that ends at or before the given entry.
function heading(track, entry) {
  for (let i = entry; i > 0; i -= FIELDS) {
    const [right, down] = [track[i + 1] - track[i + 1 - FIELDS], track[i + 2] - track[i + 2 - FIELDS]];
    if (Math.hypot(right, down) > SHORTEST_MOVE) return Math.atan2(-down, right);
  }
  return 0;
}
