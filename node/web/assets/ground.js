// The lower canvas: all that stands still. While the camera does too, only the cells that changed are drawn again.
import { facingYaw } from "./glyphs.js";
import { DETAILED, Stamper } from "./stamper.js";

const SHELF_GLYPHS = ["resting", "pending", "delivered", "blocked"];
const AWAITING_DELIVERY = new Set(["pending", "carried", "blocked"]);
// With more changed cells than this, drawing everything is quicker.
const MOST_PATCHED = 600;

export class Ground {
  // What the canvas shows: the setting, and the look of each shelf.
  #setting = [];
  #shelves = [];

  constructor(canvas, camera) {
    this.context = canvas.getContext("2d");
    this.camera = camera;
    this.stamper = new Stamper(this.context, camera);
  }

  // Call when something else has cleared the canvas.
  forget() {
    this.#setting = [];
  }

  draw(scene, palette) {
    const { size, left, top } = this.camera;
    const setting = [scene, scene.closed, scene.layout, palette, size, left, top];
    const changed = this.#changedCells(scene.shelves);
    if (changed.length > MOST_PATCHED || setting.some((value, index) => value !== this.#setting[index])) this.#paint(scene, palette, () => true);
    else if (changed.length > 0) this.#patch(scene, palette, changed);
    this.#setting = setting;
  }

  // A shelf's cells are replaced when it changes, and never edited, so comparing their identity is enough.
  #changedCells(shelves) {
    const cells = [];
    this.#shelves.length = shelves.length;
    shelves.forEach(({ state, at, goal, robot, facing }, index) => {
      const drawn = this.#shelves[index];
      if (drawn?.state === state && drawn.at === at && drawn.goal === goal && drawn.robot === robot && drawn.facing === facing) return;
      cells.push(at, goal, drawn?.at ?? at, drawn?.goal ?? goal);
      this.#shelves[index] = { state, at, goal, robot, facing };
    });
    return cells;
  }

  // Rounding lets a glyph reach a pixel into the next cell, so the neighbours of a patch are drawn into it too.
  #patch(scene, palette, cells) {
    const { context, camera } = this;
    const reach = 1 + Math.ceil(2 / camera.size);
    const key = (x, y) => y * scene.floor.width + x;
    const near = new Set();
    context.save();
    context.beginPath();
    for (const [x, y] of cells) {
      const side = Math.ceil(camera.size) + 2;
      context.rect(Math.round(camera.screenX(x) - side / 2), Math.round(camera.screenY(y) - side / 2), side, side);
      for (let down = -reach; down <= reach; down++) {
        for (let right = -reach; right <= reach; right++) near.add(key(x + right, y + down));
      }
    }
    context.clip();
    this.#paint(scene, palette, (x, y) => near.has(key(x, y)));
    context.restore();
  }

  #paint(scene, palette, wanted) {
    const { context, camera, stamper } = this;
    const stamp = (glyph, [x, y], yaw) => wanted(Math.floor(x), Math.floor(y)) && stamper.stamp(glyph, x, y, yaw);
    context.clearRect(0, 0, camera.width, camera.height);
    this.#paintFloor(scene, palette);
    stamper.begin(palette);
    scene.markings.stamp(stamp, camera);
    for (const cell of scene.closed) stamp("closed", cell);
    for (const { home, parks } of scene.robots) {
      if (home && !parks) stamp("home", home);
    }
    for (const shelf of scene.shelves) {
      if (AWAITING_DELIVERY.has(shelf.state) && scene.markings.hasGoal(shelf)) stamp("goal", shelf.goal);
    }
    // One glyph at a time, because changing colour is what costs.
    for (const glyph of SHELF_GLYPHS) {
      for (const { state, at, robot } of scene.shelves) {
        if (state === glyph && !robot) stamp(glyph, at);
      }
    }
    if (!scene.showsFacings || camera.size < DETAILED) return;
    for (const { at, robot, facing } of scene.shelves) {
      if (!robot) stamp("front", at, facingYaw(facing));
    }
  }

  #paintFloor({ floor, markings }, palette) {
    const { context } = this;
    const { left, top, size } = this.camera;
    const area = [left, top, floor.width * size, floor.height * size];
    context.fillStyle = palette.floor;
    context.fillRect(...area);
    if (size >= 10) this.#paintGrid(floor, palette);
    markings.paintAreas(context, this.camera, palette);
    if (this.walls?.floor !== floor || this.walls.palette !== palette) {
      this.walls = { floor, palette, image: wallImage(floor, palette) };
    }
    context.imageSmoothingEnabled = size < 1;
    context.drawImage(this.walls.image, ...area);
    context.strokeStyle = palette.wall;
    context.strokeRect(left - 0.5, top - 0.5, area[2] + 1, area[3] + 1);
  }

  #paintGrid(floor, palette) {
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
