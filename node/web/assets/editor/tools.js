// The tools. Each takes a draft and a stroke { from, to, selection, area, erase }, and returns the draft after it.
// A click is a stroke that ends where it starts.
import { KINDS, Refusal, add, boxOf, cellOf, cellsOf, extent, isOpen, mapSpots, overlaps, queueOf, refsAt, refsIn } from "./site.js";
import { remove, replace, resolve, same, shiftArea, shiftSpot, takenNames, thingOf, withSpot, within } from "./site.js";

// What a stroke would cover, as boxes.
const block = (from, to) => [boxOf(from, to)];
const straight = (from, to) => [boxOf(from, bend(from, to))];
const elbow = (from, to) => [boxOf(from, bend(from, to)), boxOf(bend(from, to), to)];
const ends = (from, to) => [boxOf(from, from), boxOf(to, to)];

// A way from one cell to another goes along the longer side first, as far as this cell.
const bend = (from, to) => (Math.abs(to[0] - from[0]) >= Math.abs(to[1] - from[1]) ? [to[0], from[1]] : [from[0], to[1]]);

// The cells of that way, without the first.
function way(from, to) {
  const cells = [];
  let at = from;
  for (const end of [bend(from, to), to]) {
    while (!same(at, end)) cells.push((at = at.map((value, axis) => value + Math.sign(end[axis] - value))));
  }
  return cells;
}

const paint = (symbol) => (draft, { from, to }) => {
  const [x0, y0, x1, y1] = boxOf(from, to);
  const grid = draft.grid.map((row, y) => (y < y0 || y > y1 ? row : row.slice(0, x0) + symbol.repeat(x1 - x0 + 1) + row.slice(x1 + 1)));
  return grid.every((row, y) => row === draft.grid[y]) ? draft : { ...draft, grid };
};

// Puts one thing on each open cell of a block that has none of its kind.
const fill = (kind, prefix) => (draft, { from, to }) => {
  const used = new Set(draft[kind].map((thing) => String(cellOf(draft, thing))));
  const cells = [...cellsOf(boxOf(from, to))].filter((cell) => isOpen(draft, cell) && !used.has(String(cell)));
  if (cells.length === 0) throw new Refusal(`A ${KINDS[kind]} needs a cell that is not a wall, and has no other ${KINDS[kind]}.`);
  return add(draft, kind, prefix, cells.map((at) => ({ at })));
};

function drawLane(draft, { from, to }) {
  if (same(from, to)) throw new Refusal("Drag along the lane, in the direction of travel.");
  return { ...draft, lanes: [...draft.lanes, { from, to: bend(from, to) }] };
}

function drawArea(draft, { from, to, area }) {
  const name = area.trim().normalize();
  const index = draft.areas.findIndex((each) => each.name === name);
  if (index >= 0) {
    const { rectangles = [] } = draft.areas[index];
    return replace(draft, { kind: "areas", index }, { ...draft.areas[index], rectangles: [...rectangles, boxOf(from, to)] });
  }
  if (takenNames(draft, "areas").has(name)) throw new Refusal(`The name ${name} is taken by something that is no area.`);
  return add(draft, "areas", "area-", [{ ...(name && { name }), rectangles: [boxOf(from, to)] }]);
}

// From the end of a queue the stroke lengthens it, and from any other cell of a station it replaces the rest.
function drawStation(draft, { from, to }) {
  const [ref] = refsAt(draft, from, ["stations"]);
  if (!ref) return add(draft, "stations", "P", [{ at: from, queue: way(from, to) }]);
  const station = thingOf(draft, ref);
  const kept = (station.queue ?? []).slice(0, queueOf(draft, station).findIndex((cell) => same(cell, from)) + 1);
  const queue = [...kept, ...way(from, to)];
  const turns = queue.some((spot) => same(resolve(draft, spot), cellOf(draft, station, "turn")));
  return replace(draft, ref, { ...station, queue, turn: turns ? station.turn : undefined });
}

// Gives a robot its home or a shelf its goal: the one at which the stroke starts or, for a click, the selected one.
const send = (kind, key) => (draft, { from, to, selection }) => {
  const ref = same(from, to) ? selection : refsAt(draft, from, [kind])[0];
  if (ref?.kind !== kind) throw new Refusal(`Drag from a ${KINDS[kind]}, or select one first.`);
  return replace(draft, ref, withSpot(thingOf(draft, ref), key, to));
};

function move(draft, { from, to, selection }) {
  const refs = refsAt(draft, from);
  const ref = refs.find(({ kind, index }) => kind === selection?.kind && index === selection.index) ?? refs[0];
  if (!ref || same(from, to)) throw new Refusal("Drag from the thing that you want to move.");
  const [thing, by] = [thingOf(draft, ref), [to[0] - from[0], to[1] - from[1]]];
  if (ref.kind === "areas") return replace(draft, ref, shiftArea(thing, by));
  if (ref.kind === "robots" || ref.kind === "shelves") return replace(draft, ref, withSpot(thing, "at", to));
  return replace(draft, ref, mapSpots(thing, (spot) => shiftSpot(by)(resolve(draft, spot) ?? spot)));
}

// What is left of a box when a hole is cut in it.
function subtract(box, hole) {
  if (!overlaps(box, hole)) return [box];
  const [x0, y0, x1, y1] = box;
  const [top, bottom] = [Math.max(y0, hole[1]), Math.min(y1, hole[3])];
  const parts = [[x0, y0, x1, top - 1], [x0, top, hole[0] - 1, bottom], [hole[2] + 1, top, x1, bottom], [x0, bottom + 1, x1, y1]];
  return parts.filter((part) => part[0] <= part[2] && part[1] <= part[3]);
}

function cutLane(draft, lane, hole) {
  const [box] = extent(draft, "lanes", lane);
  if (!box || !overlaps(box, hole)) return [lane];
  const forwards = same(cellOf(draft, lane, "from"), box);
  const parts = subtract(box, hole).map((part) => [part.slice(0, 2), part.slice(2)]);
  return parts.filter(([a, b]) => !same(a, b)).map(([a, b]) => (forwards ? { from: a, to: b } : { from: b, to: a }));
}

function eraseKind(draft, kind, box) {
  if (kind === "lanes") return { ...draft, lanes: draft.lanes.flatMap((lane) => cutLane(draft, lane, box)) };
  const indexes = refsIn(draft, box, [kind]).map(({ index }) => index);
  if (kind !== "areas") return remove(draft, kind, indexes);
  const areas = draft.areas.map((area) => ({ ...area, rectangles: area.rectangles?.flatMap((each) => subtract(each, box)) }));
  return remove({ ...draft, areas }, kind, indexes.filter((index) => areas[index].rectangles.length === 0));
}

// Homes and goals are keys of other things, which stay.
const MARKS = { homes: ["robots", "home"], goals: ["shelves", "to"] };
export const ERASABLE = { top: "what is on top", ...Object.fromEntries([...Object.keys(KINDS), ...Object.keys(MARKS)].map((kind) => [kind, kind])), all: "all but walls" };

function erase(draft, { from, to, erase: choice }) {
  const box = boxOf(from, to);
  if (MARKS[choice]) {
    const [kind, key] = MARKS[choice];
    return { ...draft, [kind]: draft[kind].map((thing) => (within(cellOf(draft, thing, key), box) ? withSpot(thing, key, undefined) : thing)) };
  }
  const present = [...new Set(refsIn(draft, box, KINDS[choice] && [choice]).map(({ kind }) => kind))];
  if (present.length === 0) throw new Refusal("There is nothing to erase here. To take a wall away, use Floor.");
  return present.slice(0, choice === "all" ? undefined : 1).reduce((rest, kind) => eraseKind(rest, kind, box), draft);
}

// key is the letter that chooses a tool. What a stroke makes or changes is selected, if it is of the tool's kind.
export const TOOLS = [
  { label: "Select", key: "s", hint: "Click a thing to rename or change it, and again for the one below. Drag to pan." },
  { label: "Wall", key: "w", shape: block, apply: paint("@"), hint: "Drag a block of wall." },
  { label: "Floor", key: "f", shape: block, apply: paint("."), hint: "Drag over walls to make them floor." },
  { label: "Lane", key: "l", kind: "lanes", shape: straight, apply: drawLane, hint: "Drag a one-way lane in the direction of travel." },
  { label: "Area", key: "a", kind: "areas", shape: block, apply: drawArea, hint: "Drag to add a block to this area. Its rules are under Selection." },
  { label: "Location", key: "o", kind: "locations", shape: block, apply: fill("locations", "L"), hint: "Click or drag to give cells names, which jobs can use." },
  { label: "Station", key: "t", kind: "stations", shape: elbow, apply: drawStation, hint: "Drag from the station's cell along its queue. Drag from a cell of a queue to redraw the rest." },
  { label: "Charger", key: "c", kind: "chargers", shape: block, apply: fill("chargers", "C"), hint: "Click a cell, or drag for a row of chargers." },
  { label: "Robot", key: "r", kind: "robots", shape: block, apply: fill("robots", "agv-"), hint: "Click where a robot starts, or drag for several." },
  { label: "Home", key: "h", kind: "robots", shape: ends, apply: send("robots", "home"), hint: "Drag from a robot to its home, or click the home of the selected robot." },
  { label: "Shelves", key: "v", kind: "shelves", shape: block, apply: fill("shelves", "s"), hint: "Drag a block of shelves." },
  { label: "Goal", key: "g", kind: "shelves", shape: ends, apply: send("shelves", "to"), hint: "Drag from a shelf to where it must end, or click the goal of the selected shelf." },
  { label: "Move", key: "m", shape: ends, apply: move, hint: "Drag a thing to another cell. Of several on one cell, the selected one moves." },
  { label: "Erase", key: "e", shape: block, apply: erase, hint: "Click or drag. Lanes and areas lose only that part." },
];
