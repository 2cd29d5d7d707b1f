// The keyboard's pointer on the floor: a cell that the arrow keys move, Enter clicks, and Shift drags.

const ARROWS = { ArrowLeft: [-1, 0], ArrowRight: [1, 0], ArrowUp: [0, -1], ArrowDown: [0, 1] };
const LONG_STEP = 10;
// The camera follows before the cursor is this many cells from the edge of the canvas.
const MARGIN = 1;

export class Cursor {
  #cell = null;
  // Where the drag began, while Shift is held.
  #anchor = null;

  constructor(view) {
    this.view = view;
    for (const type of ["focus", "blur"]) view.surface.addEventListener(type, () => view.onHover(this.shown));
  }

  // The cell to mark, or null unless the keyboard is on the floor.
  get shown() {
    return this.view.scene && this.view.surface.matches(":focus-visible") ? this.cell : null;
  }

  get cell() {
    const { camera } = this.view;
    return this.#within(this.#cell ?? camera.locate(camera.width / 2, camera.height / 2).map(Math.round));
  }

  place(cell) {
    [this.#cell, this.#anchor] = [cell, null];
  }

  // Returns true if the key was the cursor's.
  press({ key, shiftKey, ctrlKey, altKey, metaKey }) {
    const { view, cell } = this;
    if (!view.scene || altKey || metaKey) return false;
    if (key === "Enter" || key === " ") {
      if (!this.#anchor) view.onClick?.(cell);
      this.place(cell);
      return true;
    }
    if (!ARROWS[key]) return false;
    this.#anchor = shiftKey && view.onDrag ? (this.#anchor ?? cell) : null;
    this.#cell = this.#within(cell.map((value, axis) => value + ARROWS[key][axis] * (ctrlKey ? LONG_STEP : 1)));
    if (this.#anchor) view.onDrag(this.#anchor, this.#cell);
    this.#follow();
    view.onHover(this.#cell);
    return true;
  }

  #within([x, y]) {
    const { width, height } = this.view.camera.floor;
    return [Math.min(Math.max(x, 0), width - 1), Math.min(Math.max(y, 0), height - 1)];
  }

  #follow() {
    const { camera } = this.view;
    const [x, y] = this.#cell;
    const inSight = camera.fitted || (camera.sees(x - MARGIN - 1, y - MARGIN - 1) && camera.sees(x + MARGIN + 1, y + MARGIN + 1));
    if (inSight) this.view.redraw();
    else this.view.moveCamera(() => camera.centre(x, y));
  }
}
