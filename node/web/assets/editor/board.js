// The floor on screen, in three layers: the map's picture, what is drawn on it, and the marks of the work in hand.
import { Camera } from "../camera.js";
import { byId, element } from "../dom.js";
import { Ground } from "../ground.js";
import { DETAILED } from "../stamper.js";
import { watchTheme } from "../theme.js";
import { Traffic } from "../traffic.js";
import { sceneOf } from "./scene.js";

// Below this many pixels a cell, the names of places would hide the floor.
const NAMED_FROM = 26;

export class Board {
  camera = new Camera();
  // Returns Traffic's marks, and boxes: [{ box, style, fill }].
  marks = () => ({});
  #picture = null;
  #keptOut = [];
  #frameIsDue = false;

  constructor() {
    this.surface = byId("floor");
    const canvases = [element("canvas"), element("canvas"), element("canvas")];
    this.surface.append(...canvases);
    this.under = canvases[0].getContext("2d");
    this.ground = new Ground(canvases[1], this.camera);
    this.traffic = new Traffic(canvases[2], this.camera);
    new ResizeObserver(() => this.#resize(canvases)).observe(this.surface);
    watchTheme(byId("theme"), (palette) => {
      this.palette = palette;
      this.#restyle();
    });
  }

  setDraft(draft) {
    const { width, height } = this.camera.floor;
    this.frame = draft.frame;
    this.scene = { ...sceneOf(draft), closed: this.#keptOut };
    this.camera.floor = this.scene.floor;
    if (width !== this.scene.floor.width || height !== this.scene.floor.height) this.camera.fit();
    this.redraw();
  }

  setKeptOut(cells) {
    if (cells.length + this.#keptOut.length > 0) this.scene.closed = this.#keptOut = cells;
  }

  // A picture is { image, frame }, or null.
  setPicture(picture) {
    this.#picture = picture;
    this.#restyle();
  }

  moveCamera(move) {
    move(this.camera);
    this.redraw();
  }

  // Brings a cell into sight, with cells of at least so many CSS pixels.
  reveal([x, y], smallest = 0) {
    const { camera } = this;
    const [left, top] = [camera.screenX(x), camera.screenY(y)];
    const size = Math.max(camera.size, smallest * devicePixelRatio);
    if (size === camera.size && left > 0 && top > 0 && left < camera.width && top < camera.height) return;
    camera.size = size;
    this.moveCamera(() => camera.centre(x, y));
  }

  redraw() {
    if (this.#frameIsDue) return;
    this.#frameIsDue = true;
    requestAnimationFrame(() => {
      this.#frameIsDue = false;
      this.#paint();
    });
  }

  // Over a picture, the floor is clear and the walls let it show through.
  #restyle() {
    const { palette } = this;
    const faint = (colour, alpha) => colour.replace("rgb(", "rgba(").replace(")", `, ${alpha})`);
    this.groundPalette = this.#picture ? { ...palette, floor: "transparent", wall: faint(palette.wall, 0.7), grid: faint(palette.muted, 0.2) } : palette;
    this.tinted = this.#picture && tint(this.#picture.image, palette.text);
    this.redraw();
  }

  #paint() {
    if (!this.scene) return;
    const { size, left, top, width, height } = this.camera;
    // Hovering redraws often, and leaves the two lower layers as they are.
    const setting = [this.scene, this.scene.closed, this.groundPalette, size, left, top, width, height];
    if (setting.some((value, index) => value !== this.painted?.[index])) {
      this.#paintPicture();
      this.ground.draw(this.scene, this.groundPalette);
    }
    this.painted = setting;
    const marks = this.marks();
    this.traffic.draw(this.scene, { ...marks, labels: this.#labels() }, this.palette);
    this.#paintLocations();
    if (size < DETAILED) this.#paintLanes();
    marks.boxes?.forEach((box) => this.#paintBox(box));
  }

  #labels() {
    const { stations, chargers } = this.scene.floor;
    return this.camera.size < NAMED_FROM * devicePixelRatio ? [] : [...stations, ...chargers].map(({ name, at }) => ({ at, text: name, style: "bay" }));
  }

  // The dashboard does not show locations. Here each has a flag in the corner of its cell.
  #paintLocations() {
    const { context, camera } = this.traffic;
    const side = Math.max(camera.size * 0.3, 2);
    context.beginPath();
    for (const { at } of this.scene.floor.locations.filter(({ at }) => camera.sees(...at))) {
      const [left, top] = [camera.screenX(at[0] - 0.5), camera.screenY(at[1] - 0.5)];
      context.moveTo(left, top);
      context.lineTo(left + side, top);
      context.lineTo(left, top + side);
    }
    context.fillStyle = this.palette.route;
    context.fill();
  }

  // From afar the dashboard leaves lanes out, but one who draws them must see them.
  #paintLanes() {
    const { context, camera } = this.traffic;
    context.beginPath();
    for (const { from, to } of this.scene.floor.lanes) {
      context.moveTo(camera.screenX(from[0]), camera.screenY(from[1]));
      context.lineTo(camera.screenX(to[0]), camera.screenY(to[1]));
    }
    Object.assign(context, { strokeStyle: this.palette.lane, lineWidth: Math.max(0.5, camera.size / 4) });
    context.stroke();
  }

  #paintBox({ box: [x0, y0, x1, y1], style, fill }) {
    const { context, camera } = this.traffic;
    const rectangle = [camera.screenX(x0 - 0.5), camera.screenY(y0 - 0.5), (x1 - x0 + 1) * camera.size, (y1 - y0 + 1) * camera.size];
    Object.assign(context, { fillStyle: this.palette[style], strokeStyle: this.palette[style], lineWidth: 2 * devicePixelRatio, globalAlpha: fill ? 0.25 : 0 });
    context.fillRect(...rectangle);
    context.globalAlpha = 1;
    if (fill !== "only") context.strokeRect(...rectangle);
  }

  #paintPicture() {
    const { under: context, camera, frame, tinted } = this;
    const { width, height } = this.scene.floor;
    context.reset();
    if (!tinted) return;
    context.fillStyle = this.palette.floor;
    context.fillRect(camera.left, camera.top, width * camera.size, height * camera.size);
    // From the grid's corner to the map frame, in metres with y upwards, and from there to the picture's pixels.
    const place = this.#picture.frame;
    context.translate(camera.left, camera.top + height * camera.size);
    context.scale(camera.size / frame.pitch, -camera.size / frame.pitch);
    context.rotate(-frame.yaw);
    context.translate(place.x - frame.x, place.y - frame.y);
    context.rotate(place.yaw);
    context.scale(place.pitch, -place.pitch);
    context.imageSmoothingEnabled = (camera.size / frame.pitch) * place.pitch < 2;
    context.globalAlpha = 0.75;
    context.drawImage(tinted, 0, -tinted.height);
  }

  // Resizing clears a canvas, so it is painted at once, before the blank can be seen.
  #resize(canvases) {
    const width = Math.max(1, Math.round(this.surface.clientWidth * devicePixelRatio));
    const height = Math.max(1, Math.round(this.surface.clientHeight * devicePixelRatio));
    for (const canvas of canvases) Object.assign(canvas, { width, height });
    this.camera.resize(width, height);
    this.ground.forget();
    this.painted = null;
    this.#paint();
  }
}

function tint(image, colour) {
  const canvas = element("canvas", { width: image.width, height: image.height });
  const context = canvas.getContext("2d");
  context.drawImage(image, 0, 0);
  Object.assign(context, { globalCompositeOperation: "source-in", fillStyle: colour });
  context.fillRect(0, 0, image.width, image.height);
  return canvas;
}
