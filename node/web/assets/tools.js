// What a click on the floor does. Moves and closures are drafted first, and sent only by a button.
import { command } from "./api.js";
import { button, byId, element, show } from "./dom.js";
import { cellOf } from "./floorview.js";
import { plural } from "./format.js";
import { submitJob } from "./jobs.js";

class InspectTool {
  id = "tool-inspect";
  hint = "Click a robot, a shelf or a cell.";

  constructor(selection) {
    this.click = (found) => selection.choosePicked(found);
  }
}

class MoveTool {
  id = "tool-move";
  moves = [];
  // The key makes a second press harmless when the answer to the first was lost.
  key = `dashboard-${Date.now().toString(36)}-${Math.floor(Math.random() * 36 ** 3).toString(36)}`;

  constructor(finish, shelf) {
    Object.assign(this, { finish, shelf });
  }

  get hint() {
    return this.shelf ? `Click the cell for ${this.shelf.name}.` : "Click a shelf, then the cell where it should go.";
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
    return [
      element("b", {}, `New job with ${plural(this.moves.length, "move")}`),
      element("label", { class: "row muted" }, "Priority", element("input", { id: "priority", type: "number", value: 0, step: 1 })),
      element("label", { class: "row muted" }, element("input", { id: "queue", type: "checkbox" }), "Wait for other jobs"),
      button("Submit job", () => this.#submit(), "primary"),
      button("Discard", this.finish, ""),
    ];
  }

  async #submit() {
    const moves = this.moves.map(({ shelf, to }) => ({ shelf: shelf.name, to }));
    if (await submitJob({ key: this.key, priority: Number(byId("priority").value), queue: byId("queue").checked, moves })) this.finish();
  }
}

class CellsTool {
  id = "tool-cells";
  hint = "Click a cell or drag over an area, to close or reopen it.";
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
  #finish = () => this.#use(new InspectTool(this.selection));

  constructor(view, selection) {
    Object.assign(this, { view, selection });
    byId("tool-inspect").onclick = this.#finish;
    byId("tool-move").onclick = () => this.startMove(null);
    byId("tool-cells").onclick = () => this.#use(new CellsTool(this.#finish, view));
    view.onClick = (point) => {
      this.tool.click(view.pick(point));
      this.#show();
    };
    document.addEventListener("keydown", (event) => {
      if (event.key !== "Escape" || byId("question").open) return;
      if (this.tool instanceof InspectTool) selection.choose(null);
      else this.#finish();
    });
    this.#finish();
  }

  startMove(shelf) {
    if (this.tool instanceof MoveTool) this.#use(Object.assign(this.tool, { shelf }));
    else this.#use(new MoveTool(this.#finish, shelf));
  }

  askForCell(hint, then) {
    const click = (found) => {
      if (!found?.open) return;
      this.#finish();
      then(found.cell);
    };
    this.#use({ hint, click });
  }

  mark(marks) {
    this.tool.mark?.(marks);
    return marks;
  }

  #use(tool) {
    this.tool = tool;
    const drag = (from, to) => {
      tool.drag(from, to);
      this.#show();
    };
    this.view.onDrag = tool.drag && drag;
    this.#show();
  }

  #show() {
    const { tool, view } = this;
    for (const id of ["tool-inspect", "tool-move", "tool-cells"]) byId(id).ariaPressed = id === tool.id;
    view.surface.classList.toggle("picking", !(tool instanceof InspectTool));
    show(byId("hint"), tool.hint);
    const draft = tool.draft?.();
    byId("draft").hidden = !draft;
    show(byId("draft"), draft);
    view.redraw();
  }
}
