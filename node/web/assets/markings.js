// A floor's names, lanes and rules: what they say of a cell, and how they are drawn.
import { cellText } from "./format.js";
import { GLYPHS } from "./glyphs.js";

// An area looks like the first of these that it has.
const RULES = [
  { key: "no_stop", glyph: "no-stop", text: () => "no stopping" },
  { key: "no_place", glyph: "no-place", text: () => "no shelves" },
  { key: "speed_limit", glyph: "slow", text: (limit) => `up to ${limit} m/s` },
  { key: "parking", glyph: "parking", text: () => "parking" },
];
// Below this many pixels a cell, marks would only cloud the floor.
const MARKED_FROM = 7;
const HEADINGS = { "1,0": "east", "-1,0": "west", "0,1": "south", "0,-1": "north" };

const rulesOf = (area) => RULES.filter(({ key }) => area[key]);
const within = ([x, y], [x0, y0, x1, y1]) => x >= x0 && x <= x1 && y >= y0 && y <= y1;
const direction = ({ from, to }) => [Math.sign(to[0] - from[0]), Math.sign(to[1] - from[1])];

export class Markings {
  #names = new Map();
  #areas;

  constructor(floor) {
    this.floor = floor;
    this.named = [...floor.locations, ...floor.stations, ...floor.chargers];
    for (const { name, at } of this.named) {
      if (!this.#names.has(String(at))) this.#names.set(String(at), name);
    }
    this.#areas = new Map(floor.areas.map((area) => [area.name, area]));
    // Only then does it matter which way a shelf faces.
    this.turnsShelves = floor.stations.some(({ turn }) => turn);
    this.hasParking = floor.areas.some((area) => area.parking);
  }

  // The glyphs that this floor needs explained.
  get legend() {
    const { areas, lanes, stations, chargers } = this.floor;
    const rules = RULES.filter(({ key }) => areas.some((area) => area[key])).map(({ glyph }) => glyph);
    const queues = stations.some(({ queue }) => queue);
    return [lanes.length && "lane", ...rules, stations.length && "station", queues && "queue", this.turnsShelves && "turn", chargers.length && "charger"].filter(Boolean);
  }

  describe(cell) {
    return [this.#names.get(String(cell)), cellText(cell)].filter(Boolean).join(" ");
  }

  // False while a shelf is bound for an area whose cell is not yet chosen, and for one that a replay's scenario lacks.
  hasGoal({ area, goal, added }) {
    return !added && (!area || this.areaHas(area, goal));
  }

  areaHas(name, cell) {
    return this.#areas.get(name).rectangles.some((each) => within(cell, each));
  }

  // The areas, lanes and bays that a cell belongs to, each in a few words.
  notes(cell) {
    const { areas, lanes, stations, chargers } = this.floor;
    const here = (at) => within(cell, [...at, ...at]);
    const describeArea = (area) => [`area ${area.name}`, ...rulesOf(area).map(({ key, text }) => text(area[key]))].join(", ");
    const crosses = ({ from, to }) => within(cell, [Math.min, Math.max].flatMap((end) => [end(from[0], to[0]), end(from[1], to[1])]));
    return [
      ...stations.filter(({ at }) => here(at)).map(({ name }) => `station ${name}`),
      ...stations.filter(({ queue }) => queue?.some(here)).map(({ name }) => `queue of ${name}`),
      ...stations.filter(({ turn }) => turn && here(turn)).map(() => "shelves are turned here"),
      ...chargers.filter(({ at }) => here(at)).map(({ name }) => `charger ${name}`),
      ...areas.filter(({ rectangles }) => rectangles.some((each) => within(cell, each))).map(describeArea),
      ...new Set(lanes.filter(crosses).map((lane) => `one way ${HEADINGS[direction(lane)]}`)),
    ];
  }

  // Tints and outlines the areas. It goes under the walls.
  paintAreas(context, camera, palette) {
    for (const area of this.floor.areas) {
      const [rule] = rulesOf(area);
      context.fillStyle = context.strokeStyle = palette[rule ? GLYPHS[rule.glyph].plain : "lane"];
      for (const [x0, y0, x1, y1] of area.rectangles) {
        const [left, top] = [Math.round(camera.screenX(x0 - 0.5)), Math.round(camera.screenY(y0 - 0.5))];
        const [width, height] = [Math.round(camera.screenX(x1 + 0.5)) - left, Math.round(camera.screenY(y1 + 0.5)) - top];
        context.globalAlpha = rule ? 0.09 : 0.05;
        context.fillRect(left, top, width, height);
        context.globalAlpha = 0.45;
        context.strokeRect(left + 0.5, top + 0.5, width - 1, height - 1);
      }
    }
    context.globalAlpha = 1;
  }

  // Calls stamp(glyph, place, yaw) for each mark.
  stamp(stamp, camera) {
    const { stations, chargers } = this.floor;
    if (camera.size >= MARKED_FROM) {
      this.#stampRules(stamp, camera);
      this.#stampLanes(stamp);
    }
    for (const { queue } of stations) queue?.forEach((cell) => stamp("queue", cell));
    for (const { turn } of stations.filter(({ turn }) => turn)) stamp("turn", turn);
    for (const { at } of stations) stamp("station", at);
    for (const { at } of chargers) stamp("charger", at);
  }

  #stampRules(stamp, camera) {
    const [left, top] = camera.locate(0, 0).map(Math.floor);
    const [right, bottom] = camera.locate(camera.width, camera.height).map(Math.ceil);
    const marked = new Set();
    for (const { key, glyph } of RULES) {
      for (const [x0, y0, x1, y1] of this.floor.areas.flatMap((area) => (area[key] ? area.rectangles : []))) {
        for (let y = Math.max(y0, top); y <= Math.min(y1, bottom); y++) {
          for (let x = Math.max(x0, left); x <= Math.min(x1, right); x++) {
            const index = y * this.floor.width + x;
            if (this.floor.rows[y][x] === "." && !marked.has(index)) stamp(glyph, [x, y]);
            marked.add(index);
          }
        }
      }
    }
  }

  // An arrow lies between two cells, so lanes can cross, and two opposite ones make a cross.
  #stampLanes(stamp) {
    const { lanes, rows } = this.floor;
    for (const lane of lanes) {
      const [right, down] = direction(lane);
      const yaw = Math.atan2(-down, right);
      for (let [x, y] = lane.from; x !== lane.to[0] || y !== lane.to[1]; x += right, y += down) {
        if (rows[y][x] === "." && rows[y + down][x + right] === ".") stamp("lane", [x + right / 2, y + down / 2], yaw);
      }
    }
  }
}
