// The chosen robot, shelf or cell, and how it is marked on the floor.
import { request, robotPath } from "./api.js";
import { button } from "./dom.js";
import { sameCell } from "./floorview.js";

// Routes are too long to send for every robot, so the chosen one's is asked for.
const ROUTE_REFRESH_MS = 200;
const LONGEST_WAIT_CHAIN = 8;

export class Selection {
  // { kind: "robot" or "shelf", name }, { kind: "cell", cell } with a name if it was found by one, or null.
  chosen = null;
  route = null;
  #routeIsDue = 0;

  // onReveal brings the live floor into sight.
  constructor(view, onChange, onReveal) {
    Object.assign(this, { view, onChange, onReveal });
  }

  get robot() {
    return this.chosen?.kind === "robot" ? this.view.scene.robotsByName.get(this.chosen.name) : undefined;
  }

  get shelf() {
    return this.chosen?.kind === "shelf" ? this.view.scene.shelvesByName.get(this.chosen.name) : undefined;
  }

  choose(chosen) {
    Object.assign(this, { chosen, route: null });
    this.onChange();
  }

  // A second click on a robot that stands under a shelf chooses the shelf.
  choosePicked(found) {
    if (found?.robot && !(found.shelf && found.robot === this.robot)) this.choose({ kind: "robot", name: found.robot.name });
    else if (found?.shelf) this.choose({ kind: "shelf", name: found.shelf.name });
    else this.choose(found?.open ? { kind: "cell", cell: found.cell } : null);
  }

  reveal(chosen) {
    this.onReveal();
    this.choose(chosen);
    const place = this.placeOf(chosen);
    if (place) this.view.reveal(place);
  }

  // Returns what has that name or part of one, or the cell "x, y", or else undefined.
  lookUp(text) {
    const { robots, shelves, markings, floor } = this.view.scene;
    const all = [
      ...robots.map(({ name }) => ({ kind: "robot", name })),
      ...shelves.map(({ name }) => ({ kind: "shelf", name })),
      ...markings.named.map(({ name, at }) => ({ kind: "cell", name, cell: at })),
    ];
    const exact = all.find(({ name }) => name === text);
    const cell = text.match(/^\[?(\d+)[ ,]+(\d+)\]?$/)?.slice(1).map(Number);
    if (!exact && cell) return floor.rows[cell[1]]?.[cell[0]] === "." ? { kind: "cell", cell } : undefined;
    return exact ?? all.find(({ name }) => name.toLowerCase().includes(text.toLowerCase()));
  }

  link(kind, name) {
    return button(name, () => this.reveal({ kind, name }), "link");
  }

  // A function that shows what a notice is about, if it is about anything on the floor.
  locator({ robot, shelf, cell }) {
    const chosen = robot ? { kind: "robot", name: robot } : shelf ? { kind: "shelf", name: shelf } : cell && { kind: "cell", cell };
    return chosen && (() => this.reveal(chosen));
  }

  // The robot that the chosen one waits for, the one that it waits for in turn, and so on.
  get waitChain() {
    const chain = [];
    const next = (robot) => this.view.scene.robotsByName.get(robot?.waits_for);
    for (let robot = next(this.robot); robot && !chain.includes(robot) && chain.length < LONGEST_WAIT_CHAIN; robot = next(robot)) chain.push(robot);
    return chain;
  }

  async refreshRoute(now) {
    const { chosen } = this;
    if (!this.robot || now < this.#routeIsDue) return;
    this.#routeIsDue = Infinity;
    const robot = await request("GET", robotPath(chosen.name)).catch(() => null);
    this.#routeIsDue = now + ROUTE_REFRESH_MS;
    if (chosen === this.chosen) this.route = robot && { route: robot.route ?? [], cleared: robot.cleared };
    this.view.redraw();
  }

  marks() {
    const at = this.placeOf(this.chosen);
    if (!at) return { rings: [], links: [] };
    const marks = { ...this.route, rings: [{ at, label: this.chosen.name, style: "route" }], links: [] };
    const shelf = this.shelf ?? this.view.scene.shelvesByName.get(this.robot?.load);
    const bound = shelf && this.view.scene.markings.hasGoal(shelf) && !sameCell(at, shelf.goal);
    if (bound) marks.rings.push({ at: shelf.goal, label: "goal", style: "accent" });
    if (bound && this.shelf) marks.links.push({ from: at, to: shelf.goal, style: "accent" });
    let from = at;
    for (const { x, y } of this.waitChain) {
      marks.rings.push({ at: [x, y], style: "warning" });
      marks.links.push({ from, to: [x, y], style: "warning" });
      from = [x, y];
    }
    return marks;
  }

  placeOf(chosen) {
    if (!chosen || chosen.kind === "cell") return chosen?.cell;
    const { robotsByName, shelvesByName } = this.view.scene;
    const shelf = chosen.kind === "shelf" ? shelvesByName.get(chosen.name) : undefined;
    const robot = robotsByName.get(chosen.kind === "robot" ? chosen.name : shelf?.robot);
    return robot ? [robot.x, robot.y] : shelf?.at;
  }
}
