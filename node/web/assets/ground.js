// The lower canvas: all that stands still. It is drawn again only when a shelf or the camera moves.
import { Stamper } from "./stamper.js";

const AWAITING_DELIVERY = new Set(["pending", "carried", "blocked"]);

export class Ground {
  constructor(canvas, camera) {
    this.context = canvas.getContext("2d");
    this.camera = camera;
    this.stamper = new Stamper(this.context, camera);
  }

  draw(scene, palette) {
    const { context, camera, stamper } = this;
    context.clearRect(0, 0, camera.width, camera.height);
    this.#drawFloor(scene.floor, palette);
    stamper.begin(palette);
    for (const { home } of scene.robots) stamper.stamp("home", home[0], home[1]);
    for (const { state, goal } of scene.shelves) {
      if (AWAITING_DELIVERY.has(state)) stamper.stamp("goal", goal[0], goal[1]);
    }
    for (const { state, at, robot } of scene.shelves) {
      if (!robot && state !== "carried") stamper.stamp(state, at[0], at[1]);
    }
    for (const [x, y] of scene.closed) stamper.stamp("closed", x, y);
  }

  #drawFloor(floor, palette) {
    const { context } = this;
    const { left, top, size } = this.camera;
    const area = [left, top, floor.width * size, floor.height * size];
    context.fillStyle = palette.floor;
    context.fillRect(...area);
    if (size >= 10) this.#drawGrid(floor, palette);
    if (this.walls?.floor !== floor || this.walls.palette !== palette) {
      this.walls = { floor, palette, image: wallImage(floor, palette) };
    }
    context.imageSmoothingEnabled = size < 1;
    context.drawImage(this.walls.image, ...area);
    context.strokeStyle = palette.wall;
    context.strokeRect(left - 0.5, top - 0.5, area[2] + 1, area[3] + 1);
  }

  #drawGrid(floor, palette) {
    const { context } = this;
    const { left, top, size } = this.camera;
    context.fillStyle = palette.grid;
    for (let x = 1; x < floor.width; x++) context.fillRect(Math.round(left + x * size), top, 1, floor.height * size);
    for (let y = 1; y < floor.height; y++) context.fillRect(left, Math.round(top + y * size), floor.width * size, 1);
  }
}

// One pixel for each cell.
function wallImage(floor, palette) {
  const canvas = Object.assign(document.createElement("canvas"), { width: floor.width, height: floor.height });
  const context = canvas.getContext("2d");
  context.fillStyle = palette.wall;
  floor.rows.forEach((row, y) => {
    for (const run of row.matchAll(/@+/g)) context.fillRect(run.index, y, run[0].length, 1);
  });
  return canvas;
}
