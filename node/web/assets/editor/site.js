// Questions about a draft, and the edits that the tools share. A draft is never changed: an edit returns a new one.
//
// A spot is a cell, or the name of a place. A ref is { kind, index }, and a box is [x0, y0, x1, y1], ends included.

// The lists of a draft, from the top of the floor down.
export const KINDS = { robots: "robot", shelves: "shelf", chargers: "charger", stations: "station", locations: "location", lanes: "lane", areas: "area" };
// These share one set of names.
const PLACES = ["locations", "stations", "chargers", "areas"];
// The keys that hold one spot, each with that of the name which a file may write beside it.
const SPOTS = { at: "location", home: "home_location", to: "to_location", from: null, turn: null };

// An edit that cannot be made says why with one of these.
export class Refusal extends Error {}

export const complete = (draft) => ({ ...Object.fromEntries(Object.keys(KINDS).map((kind) => [kind, []])), ...draft });
export const sizeOf = ({ grid }) => ({ width: grid[0].length, height: grid.length });
export const isOpen = (draft, [x, y]) => draft.grid[y]?.[x] === ".";
export const same = (a, b) => Boolean(a && b) && a[0] === b[0] && a[1] === b[1];
export const boxOf = (a, b) => [Math.min(a[0], b[0]), Math.min(a[1], b[1]), Math.max(a[0], b[0]), Math.max(a[1], b[1])];
export const overlaps = (a, b) => a[0] <= b[2] && b[0] <= a[2] && a[1] <= b[3] && b[1] <= a[3];
export const within = (cell, box) => Boolean(cell) && overlaps([...cell, ...cell], box);
export const thingOf = (draft, ref) => ref && draft[ref.kind][ref.index];
export const title = (draft, ref) => [KINDS[ref.kind], thingOf(draft, ref).name].filter(Boolean).join(" ");

export function* cellsOf([x0, y0, x1, y1]) {
  for (let y = y0; y <= y1; y++) {
    for (let x = x0; x <= x1; x++) yield [x, y];
  }
}

const namedCells = new WeakMap();

// The cell of a spot. An area has none, and nor has an unknown name.
export function resolve(draft, spot) {
  if (typeof spot !== "string") return spot;
  if (!namedCells.has(draft)) {
    const cells = new Map();
    namedCells.set(draft, cells);
    for (const { name, at } of [...draft.locations, ...draft.stations, ...draft.chargers]) cells.set(name, resolve(draft, at));
  }
  return namedCells.get(draft).get(spot);
}

export const spotOf = (thing, key) => thing[key] ?? thing[SPOTS[key]];
export const cellOf = (draft, thing, key = "at") => resolve(draft, spotOf(thing, key));
export const queueOf = (draft, station) => (station.queue ?? []).map((spot) => resolve(draft, spot)).filter(Boolean);
// The name beside the old cell would be wrong for the new one.
export const withSpot = (thing, key, spot) => ({ ...thing, [key]: spot, ...(SPOTS[key] && { [SPOTS[key]]: undefined }) });

// What a thing covers, as boxes.
export function extent(draft, kind, thing) {
  if (kind === "areas") return thing.rectangles ?? [];
  if (kind !== "lanes") return [cellOf(draft, thing), ...queueOf(draft, thing)].filter(Boolean).map((cell) => [...cell, ...cell]);
  const ends = [cellOf(draft, thing, "from"), cellOf(draft, thing, "to")];
  return ends.every(Boolean) ? [boxOf(...ends)] : [];
}

export function refsIn(draft, box, kinds = Object.keys(KINDS)) {
  const refs = [];
  for (const kind of kinds) {
    draft[kind].forEach((thing, index) => extent(draft, kind, thing).some((each) => overlaps(each, box)) && refs.push({ kind, index }));
  }
  return refs;
}

export const refsAt = (draft, cell, kinds) => refsIn(draft, [...cell, ...cell], kinds);
export const anchorOf = (draft, ref) => extent(draft, ref.kind, thingOf(draft, ref))[0]?.slice(0, 2);
export const replace = (draft, { kind, index }, thing) => ({ ...draft, [kind]: draft[kind].with(index, thing) });

export const takenNames = (draft, kind) => new Set((PLACES.includes(kind) ? PLACES : [kind]).flatMap((each) => draft[each].map(({ name }) => name)));

// Adds things under the first free names that are the prefix and a number.
export function add(draft, kind, prefix, things) {
  const taken = takenNames(draft, kind);
  let number = 0;
  const named = things.map((thing) => {
    while (taken.has(prefix + ++number));
    return { name: prefix + number, ...thing };
  });
  return { ...draft, [kind]: draft[kind].concat(named) };
}

// Passes every spot of a thing through change. A name beside a cell stays only if it is still a name.
export function mapSpots(thing, change) {
  const changed = { ...thing, queue: thing.queue?.map(change) };
  for (const [key, label] of Object.entries(SPOTS)) {
    if (spotOf(thing, key)) changed[key] = change(spotOf(thing, key));
    if (!thing[label]) continue;
    const name = thing[key] && change(thing[label]);
    changed[label] = typeof name === "string" ? name : undefined;
  }
  return changed;
}

export function mapAllSpots(draft, change) {
  const kinds = Object.keys(KINDS).filter((kind) => kind !== "areas");
  return { ...draft, ...Object.fromEntries(kinds.map((kind) => [kind, draft[kind].map((thing) => mapSpots(thing, change))])) };
}

export function rename(draft, ref, text) {
  const [thing, name] = [thingOf(draft, ref), text.trim().normalize()];
  if (name === thing.name) return draft;
  if (!name) throw new Refusal(`A ${KINDS[ref.kind]} needs a name.`);
  if (takenNames(draft, ref.kind).has(name)) throw new Refusal(`The name ${name} is taken.`);
  const renamed = replace(draft, ref, { ...thing, name });
  return PLACES.includes(ref.kind) ? mapAllSpots(renamed, (spot) => (spot === thing.name ? name : spot)) : renamed;
}

// Removes things of one kind. What used the name of one keeps its cell, and a goal that was an area is dropped.
export function remove(draft, kind, indexes) {
  const doomed = new Set(indexes);
  const rest = { ...draft, [kind]: draft[kind].filter((_, index) => !doomed.has(index)) };
  if (!PLACES.includes(kind) || doomed.size === 0) return rest;
  const kept = takenNames(rest, kind);
  const gone = new Set(indexes.map((index) => draft[kind][index].name).filter((name) => !kept.has(name)));
  return mapAllSpots(rest, (spot) => (gone.has(spot) ? resolve(draft, spot) : spot));
}

export const shiftSpot = ([right, down]) => (spot) => (Array.isArray(spot) ? [spot[0] + right, spot[1] + down] : spot);
export const shiftArea = (area, by) => ({ ...area, rectangles: area.rectangles?.map((box) => box.map((value, i) => value + by[i % 2])) });
