// What a click on the floor does. Moves and closures are drafted first, and sent only by a button.
import { command, may } from "./api.js";
import { button, byId, element, show } from "./dom.js";
import { cellOf } from "./floorview.js";
import { plural } from "./format.js";
import { submitJob } from "./jobs.js";
import { backToLive } from "./past.js";
import { confirmed, tell } from "./prompts.js";
import { openView } from "./views.js";

const LISTED_MOVES = 5;

class InspectTool {
  id = "tool-inspect";
  hint = "Choose a robot, a shelf or a cell.";

  constructor(selection) {
    this.click = (found) => selection.choosePicked(found);
  }
}

class MoveTool {
  id = "tool-move";
  moves = [];
  // The key makes a second press harmless when the answer to the first was lost.
  key = `dashboard-${Date.now().toString(36)}-${Math.floor(Math.random() * 36 ** 3).toString(36)}`;

  constructor(tools, shelf) {
    Object.assign(this, { tools, shelf });
  }

  get hint() {
    return this.shelf ? `Choose the cell for ${this.shelf.name}.` : "Choose a shelf, then the cell where it should go.";
  }

  click(found) {
    if (!this.shelf) {
      this.shelf = found?.shelf;
    } else if (found?.open) {
      this.moves = [...this.moves.filter((move) => move.shelf !== this.shelf), { shelf: this.shelf, to: found.cell }];
      this.shelf = null;
    }
  }

  mark(marks) {
    if (this.shelf) marks.rings.push({ at: this.shelf.at, label: this.shelf.name, style: "accent" });
    marks.links.push(...this.moves.map(({ shelf, to }) => ({ from: shelf.at, to, style: "accent" })));
    marks.area = this.moves.map(({ to }) => to);
  }

  draft() {
    if (this.moves.length === 0) return null;
    const line = ({ shelf, to }) => element("li", { class: "clip" }, `${shelf.name} → ${this.tools.view.scene.markings.describe(to)}`);
    return [
      element("b", {}, `New job with ${plural(this.moves.length, "move")}`),
      element("ul", { class: "muted" }, this.moves.length > LISTED_MOVES && element("li", {}, "…"), this.moves.slice(-LISTED_MOVES).map(line)),
      element("label", { class: "row muted" }, "Priority", element("input", { id: "priority", type: "number", value: 0, step: 1 })),
      element("label", { class: "row muted" }, element("input", { id: "queue", type: "checkbox" }), "Wait for other jobs"),
      element(
        "div",
        { class: "row wrap" },
        button("Submit job", () => this.#submit(), "primary"),
        button("Undo", () => this.#undo(), ""),
        button("Discard", () => this.tools.leave(), ""),
      ),
    ];
  }

  #undo() {
    this.moves.pop();
    this.tools.show();
  }

  async #submit() {
    const moves = this.moves.map(({ shelf, to }) => ({ shelf: shelf.name, to }));
    if (await submitJob({ key: this.key, priority: Number(byId("priority").value), queue: byId("queue").checked, moves })) this.tools.finish();
  }
}

class CellsTool {
  id = "tool-cells";
  hint = "Choose a cell, or an area by dragging or with Shift and the arrows.";
  cells = [];

  constructor(finish, view) {
    Object.assign(this, { finish, view });
  }

  click(found) {
    this.cells = found?.open ? [found.cell] : [];
  }

  drag(from, to) {
    const [a, b] = [cellOf(from), cellOf(to)];
    const { rows } = this.view.scene.floor;
    this.cells = [];
    for (let y = Math.min(a[1], b[1]); y <= Math.max(a[1], b[1]); y++) {
      for (let x = Math.min(a[0], b[0]); x <= Math.max(a[0], b[0]); x++) {
        if (rows[y]?.[x] === ".") this.cells.push([x, y]);
      }
    }
  }

  mark(marks) {
    marks.area = this.cells;
  }

  draft() {
    if (this.cells.length === 0) return null;
    const closed = new Set(this.view.scene.closed.map(String));
    const action = (verb, cells) => {
      const send = async () => (await command("POST", `cells/${verb.toLowerCase()}`, { cells })) && this.finish();
      return cells.length > 0 && button(`${verb} ${plural(cells.length, "cell")}`, send, "primary");
    };
    return [
      action("Close", this.cells.filter((cell) => !closed.has(String(cell)))),
      action("Reopen", this.cells.filter((cell) => closed.has(String(cell)))),
      button("Discard", this.finish, ""),
    ];
  }
}

export class Tools {
  constructor(view, selection) {
    Object.assign(this, { view, selection });
    byId("tool-inspect").onclick = () => this.leave();
    byId("tool-move").onclick = () => this.startMove(null);
    byId("tool-cells").onclick = () => this.startCells();
    view.onClick = (point) => {
      (view.past ?? this.tool).click(view.pick(point));
      this.show();
    };
    byId("find").addEventListener("keydown", ({ key, target }) => key === "Enter" && view.scene && this.#find(target));
    document.addEventListener("keydown", (event) => event.key === "Escape" && this.#escape(event));
    addEventListener("beforeunload", (event) => this.#drawnMoves > 0 && event.preventDefault());
    this.finish();
  }

  get #drawnMoves() {
    return this.tool.moves?.length ?? 0;
  }

  // Ends the tool, whose work is done.
  finish = () => this.#use(new InspectTool(this.selection));

  async leave() {
    if (await this.#mayDiscard()) this.finish();
  }

  startMove(shelf) {
    this.#pickWith(this.tool instanceof MoveTool ? Object.assign(this.tool, { shelf }) : new MoveTool(this, shelf));
  }

  async startCells() {
    if (await this.#mayDiscard()) this.#pickWith(new CellsTool(this.finish, this.view));
  }

  async askForCell(hint, then) {
    const click = (found) => {
      if (!found?.open) return;
      this.finish();
      then(found.cell);
    };
    if (await this.#mayDiscard()) this.#pickWith({ hint, click });
  }

  mark(marks) {
    this.tool.mark?.(marks);
    return marks;
  }

  offerByRole() {
    byId("tool-move").hidden = byId("tool-cells").hidden = !may("operator");
  }

  show() {
    const { tool, view } = this;
    for (const id of ["tool-inspect", "tool-move", "tool-cells"]) byId(id).ariaPressed = id === tool.id;
    view.surface.classList.toggle("picking", !(tool instanceof InspectTool));
    show(byId("hint"), tool.hint);
    const draft = tool.draft?.();
    if (!draft && byId("draft").contains(document.activeElement)) view.surface.focus();
    byId("draft").hidden = !draft;
    show(byId("draft"), draft);
    view.redraw();
  }

  #mayDiscard() {
    return this.#drawnMoves === 0 || confirmed(`Throw away the new job with ${plural(this.#drawnMoves, "move")}? It has not been submitted.`, "Throw it away");
  }

  #escape(event) {
    if (document.querySelector("dialog[open]") || byId("view-floor").hidden || (event.target.type === "search" && event.target.value)) return;
    // Otherwise the same press would close the question that it opens.
    event.preventDefault();
    if (this.view.past) backToLive();
    else if (this.tool.shelf) this.startMove(null);
    else if (this.tool instanceof InspectTool) this.selection.choose(null);
    else this.leave();
  }

  // What is found by name counts as a click, so a job can be typed as well as drawn.
  #find(input) {
    const { view, selection } = this;
    const text = input.value.trim();
    if (!text) return;
    const found = selection.lookUp(text);
    if (!found) return tell(`No robot, shelf, location or open cell is called ${text}.`, "error");
    if (this.tool instanceof InspectTool) return selection.reveal(found);
    const at = selection.placeOf(found);
    const picked = view.pick(at);
    view.reveal(at);
    this.tool.click(found.kind === "shelf" ? { ...picked, shelf: view.scene.shelvesByName.get(found.name) } : picked);
    input.value = "";
    this.show();
  }

  #pickWith(tool) {
    showLiveFloor();
    this.#use(tool);
    this.view.surface.focus();
  }

  #use(tool) {
    this.tool = tool;
    const drag = (from, to) => {
      if (!this.view.past) tool.drag(from, to);
      this.show();
    };
    this.view.onDrag = tool.drag && drag;
    this.show();
  }
}

export function showLiveFloor() {
  openView("floor");
  backToLive();
  byId("stage").scrollIntoView({ block: "nearest" });
}
