// A draft in the form that the dashboard's renderer draws. That expects a sound site, so what is not sound is left out.
import { Markings } from "../markings.js";
import { cellOf, queueOf, sizeOf, spotOf, within } from "./site.js";

export function sceneOf(draft) {
  const size = sizeOf(draft);
  const onFloor = (cell) => within(cell, [0, 0, size.width - 1, size.height - 1]);
  const placed = (kind, more = () => ({})) => draft[kind].map((thing) => ({ name: thing.name ?? "", at: cellOf(draft, thing), ...more(thing) })).filter(({ at }) => at);
  const clip = ([x0, y0, x1, y1]) => [Math.max(x0, 0), Math.max(y0, 0), Math.min(x1, size.width - 1), Math.min(y1, size.height - 1)];
  const floor = {
    ...size,
    rows: draft.grid,
    locations: placed("locations"),
    chargers: placed("chargers"),
    stations: placed("stations", (station) => ({ queue: queueOf(draft, station), turn: cellOf(draft, station, "turn") })),
    areas: draft.areas.map((area) => ({ ...area, rectangles: (area.rectangles ?? []).map(clip).filter((box) => box[0] <= box[2] && box[1] <= box[3]) })),
    lanes: draft.lanes
      .map((lane) => ({ from: cellOf(draft, lane, "from"), to: cellOf(draft, lane, "to") }))
      .filter(({ from, to }) => onFloor(from) && onFloor(to) && (from[0] === to[0]) !== (from[1] === to[1])),
  };
  const robots = placed("robots", (robot) => ({ home: cellOf(draft, robot, "home") }));
  const shelves = placed("shelves", (shelf) => {
    const goal = cellOf(draft, shelf, "to");
    // The renderer draws no goal for a shelf that is marked as added.
    return { state: spotOf(shelf, "to") ? "pending" : "resting", goal: goal ?? cellOf(draft, shelf), added: !goal, facing: shelf.facing };
  });
  return {
    floor,
    markings: new Markings(floor),
    robots: robots.map((robot) => ({ ...robot, x: robot.at[0], y: robot.at[1], yaw: 0, state: "moving" })),
    shelves,
    closed: [],
    showsFacings: draft.shelves.some(({ facing }) => facing),
  };
}
