// The floor on screen, for both the dashboard and the replay.
//
// A scene is { floor, markings, robots, shelves, closed, layout }, with robots and shelves as the API gives them.
// layout changes whenever a home does, or a robot or a shelf comes or goes.
import { Camera } from "./camera.js";
import { Cursor } from "./cursor.js";
import { byId, element } from "./dom.js";
import { ZOOM_STEP, attachGestures } from "./gestures.js";
import { GLYPHS, glyphImage } from "./glyphs.js";
import { Ground } from "./ground.js";
import { watchTheme } from "./theme.js";
import { Traffic } from "./traffic.js";

export const cellOf = ([x, y]) => [Math.round(x) + 0, Math.round(y) + 0];
export const sameCell = (a, b) => a[0] === b[0] && a[1] === b[1];

export class FloorView {
  camera = new Camera();
  scene = null;
  // Called before each frame with the time. It moves the robots, and returns true if another frame must follow.
  animate = () => false;
  // Returns what Traffic marks on top of the scene.
  marks = () => ({});
  // If set, its draw(context, camera, palette) paints beneath the robots.
  overlay = null;
  // If set, it is drawn in place of all that: { scene, legend, animate(), marks() }.
  past = null;
  #groundIsStale = true;
  #frameIsDue = false;

  // legend lists the glyphs to explain, besides those of the floor's markings.
  constructor(legend) {
    this.legend = legend;
    this.surface = byId("floor");
    const canvases = [element("canvas"), element("canvas")];
    this.surface.append(...canvases);
    this.ground = new Ground(canvases[0], this.camera);
    this.traffic = new Traffic(canvases[1], this.camera);
    new ResizeObserver(() => this.#resize(canvases)).observe(this.surface);
    this.cursor = new Cursor(this);
    attachGestures(this, this.surface);
    byId("zoom-in").onclick = () => this.moveCamera((camera) => camera.zoom(ZOOM_STEP));
    byId("zoom-out").onclick = () => this.moveCamera((camera) => camera.zoom(1 / ZOOM_STEP));
    byId("fit").onclick = () => this.moveCamera((camera) => camera.fit());
    watchTheme(byId("theme"), (palette) => {
      this.palette = palette;
      this.#showLegend();
      this.redrawGround();
    });
  }

  setScene(scene) {
    const resized = scene.floor.width !== this.camera.floor.width || scene.floor.height !== this.camera.floor.height;
    this.scene = scene;
    this.camera.floor = scene.floor;
    if (resized) this.camera.fit();
    this.#showLegend();
    this.redrawGround();
  }

  setPast(past) {
    this.past = past;
    this.#showLegend();
    this.redrawGround();
  }

  get #drawn() {
    return this.past?.scene ?? this.scene;
  }

  moveCamera(move) {
    move(this.camera);
    this.redrawGround();
  }

  // Brings a place into sight, close enough to read.
  reveal([x, y]) {
    this.cursor.place(cellOf([x, y]));
    const readable = 14 * devicePixelRatio;
    if (this.camera.size >= readable && this.camera.sees(x, y)) return;
    this.moveCamera((camera) => {
      camera.size = Math.max(camera.size, readable);
      camera.centre(x, y);
    });
  }

  redrawGround() {
    this.#groundIsStale = true;
    this.redraw();
  }

  // Behind another tab nothing is drawn. The floor is resized when it comes back, which paints it.
  redraw() {
    if (this.#frameIsDue || this.surface.closest("[hidden]")) return;
    this.#frameIsDue = true;
    requestAnimationFrame((time) => this.#drawFrame(time));
  }

  // What is at a fractional column and row: { cell, open, robot, shelf }, or null off the floor.
  pick(point) {
    const cell = cellOf(point);
    const symbol = this.scene?.floor.rows[cell[1]]?.[cell[0]];
    if (!symbol) return null;
    let robot;
    let nearest = Math.max(0.5, (5 * devicePixelRatio) / this.camera.size);
    for (const each of this.#drawn.robots) {
      const distance = Math.hypot(each.x - point[0], each.y - point[1]);
      if (distance < nearest && each.state !== "removed") [robot, nearest] = [each, distance];
    }
    const shelf = this.#drawn.shelves.find((each) => !each.robot && each.state !== "absent" && sameCell(each.at, cell));
    return { cell, open: symbol === ".", robot, shelf };
  }

  onHover(point) {
    const found = point && this.pick(point);
    const { cell, open, robot, shelf } = found ?? {};
    const notes = open ? this.scene.markings.notes(cell) : [];
    const parts = found ? [this.scene.markings.describe(cell), robot && `robot ${robot.name}`, shelf && `shelf ${shelf.name}`, ...notes] : [];
    byId("pointer").textContent = parts.filter(Boolean).join(" · ");
    if (point === null || this.cursor.shown) this.redraw();
  }

  #showLegend() {
    const names = [...(this.past?.legend ?? this.legend), ...(this.scene?.markings.legend ?? []), ...(this.#drawn?.showsFacings ? ["front"] : [])];
    byId("legend").replaceChildren(...names.map((name) => legendEntry(name, this.palette)));
  }

  #drawFrame(time) {
    const moving = this.scene && (this.past ?? this).animate(time);
    this.#frameIsDue = false;
    this.#paint();
    if (moving) this.redraw();
  }

  #paint() {
    if (!this.scene) return;
    if (this.#groundIsStale) this.ground.draw(this.#drawn, this.palette);
    this.#groundIsStale = false;
    const marks = { ...(this.past ?? this).marks(), cursor: this.cursor.shown };
    this.traffic.draw(this.#drawn, marks, this.palette, this.past ? null : this.overlay);
  }

  // Resizing clears a canvas, so it is painted at once, before the blank can be seen.
  #resize(canvases) {
    if (!this.surface.checkVisibility()) return;
    const width = Math.max(1, Math.round(this.surface.clientWidth * devicePixelRatio));
    const height = Math.max(1, Math.round(this.surface.clientHeight * devicePixelRatio));
    for (const canvas of canvases) Object.assign(canvas, { width, height });
    this.camera.resize(width, height);
    this.ground.forget();
    this.#groundIsStale = true;
    this.#paint();
  }
}

function legendEntry(name, palette) {
  const pixels = 48;
  const image = element("canvas", { width: pixels, height: pixels });
  for (const layer of [{ loaded: "load", front: "resting" }[name], name].filter(Boolean)) {
    image.getContext("2d").drawImage(glyphImage(layer, palette, pixels), 0, 0);
  }
  return element("li", {}, image, GLYPHS[name].label);
}
