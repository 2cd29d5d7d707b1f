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

  constructor(view, onChange) {
    Object.assign(this, { view, onChange });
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
    this.choose(chosen);
    const place = this.#place();
    if (place) this.view.reveal(place);
  }

  // Returns false if nothing has that name.
  find(text) {
    const { robots, shelves, markings } = this.view.scene;
    const all = [
      ...robots.map(({ name }) => ({ kind: "robot", name })),
      ...shelves.map(({ name }) => ({ kind: "shelf", name })),
      ...markings.named.map(({ name, at }) => ({ kind: "cell", name, cell: at })),
    ];
    const found = all.find(({ name }) => name === text) ?? all.find(({ name }) => name.toLowerCase().includes(text.toLowerCase()));
    if (found) this.reveal(found);
    return Boolean(found);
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
    const at = this.#place();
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

  #place() {
    const robot = this.robot ?? this.view.scene.robotsByName.get(this.shelf?.robot);
    return robot ? [robot.x, robot.y] : (this.shelf?.at ?? this.chosen?.cell);
  }
}
