// Strokes on the floor, by mouse, touch or keyboard.
import { byId } from "../dom.js";
import { ZOOM_STEP, attachGestures } from "../gestures.js";
import { within } from "./site.js";

const ARROWS = { ArrowLeft: [-1, 0], ArrowRight: [1, 0], ArrowUp: [0, -1], ArrowDown: [0, 1] };
const LEAP = 10;

export class Pen {
  // The cell in hand, and the one at which an unfinished stroke began.
  cursor = [0, 0];
  anchor = null;
  // The cursor is shown only while it is in use.
  visible = false;
  onStroke = () => {};
  onMove = () => {};
  #board;
  #gestures;
  // A second finger or Escape calls a drag off, until the next press.
  #calledOff = false;

  constructor(board) {
    this.#board = board;
    this.#gestures = {
      camera: board.camera,
      moveCamera: (move) => board.moveCamera(move),
      onHover: (point) => this.#point(point && this.#nearest(point)),
      onClick: (point) => this.#click(point.map(Math.round)),
    };
    const { surface } = board;
    attachGestures(this.#gestures, surface);
    surface.addEventListener("pointerdown", (event) => {
      // A touch would leave a half-typed field only after its stroke has selected something else.
      surface.focus({ preventScroll: true });
      this.#calledOff = !event.isPrimary;
      this.anchor = null;
    });
    surface.addEventListener("pointerup", () => this.anchor && this.#finish());
    surface.addEventListener("pointercancel", () => this.callOff());
    // This comes before the dashboard's keys, with which the arrows pan.
    surface.addEventListener("keydown", (event) => this.#press(event), { capture: true });
    surface.addEventListener("focus", () => surface.matches(":focus-visible") && this.#point(this.cursor));
    byId("zoom-in").onclick = () => board.moveCamera((camera) => camera.zoom(ZOOM_STEP));
    byId("zoom-out").onclick = () => board.moveCamera((camera) => camera.zoom(1 / ZOOM_STEP));
    byId("fit").onclick = () => board.moveCamera((camera) => camera.fit());
  }

  // While the pen does not draw, a drag pans.
  set draws(draws) {
    this.#gestures.onDrag = draws ? (from, to) => this.#drag(from, to) : null;
    this.#board.surface.classList.toggle("drawing", draws);
    this.callOff();
  }

  goTo(cell, smallest) {
    this.#point(this.#nearest(cell));
    this.#board.reveal(this.cursor, smallest);
  }

  callOff() {
    this.#calledOff = true;
    this.anchor = null;
    this.onMove();
  }

  #nearest([x, y]) {
    const { width, height } = this.#board.camera.floor;
    return [Math.max(0, Math.min(Math.round(x), width - 1)), Math.max(0, Math.min(Math.round(y), height - 1))];
  }

  #point(cell) {
    this.visible = Boolean(cell);
    this.cursor = cell ?? this.cursor;
    this.onMove();
  }

  #click(cell) {
    const { width, height } = this.#board.camera.floor;
    if (!within(cell, [0, 0, width - 1, height - 1])) return;
    this.cursor = this.#nearest(cell);
    this.#finish();
  }

  #drag(from, to) {
    if (this.#calledOff) return;
    this.anchor ??= this.#nearest(from);
    this.#point(this.#nearest(to));
  }

  #finish() {
    const [from, to] = [this.anchor ?? this.cursor, this.cursor].map((cell) => this.#nearest(cell));
    this.anchor = null;
    this.onStroke(from, to);
    this.onMove();
  }

  #press(event) {
    const arrow = !event.altKey && ARROWS[event.key];
    if (arrow) {
      // A stroke lasts until Enter or Escape, so Shift need not be held.
      if (event.shiftKey && this.#gestures.onDrag) this.anchor ??= this.cursor;
      this.goTo(this.cursor.map((value, axis) => value + arrow[axis] * (event.ctrlKey || event.metaKey ? LEAP : 1)));
    } else if (event.key === "Enter" || event.key === " ") this.#finish();
    else if (event.key === "Escape") this.callOff();
    else return;
    event.preventDefault();
    event.stopImmediatePropagation();
  }
}
