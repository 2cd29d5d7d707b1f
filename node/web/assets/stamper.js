// Draws glyphs by the thousand: each is rendered once for the present zoom, and then copied.
import { GLYPHS, glyphImage } from "./glyphs.js";

const HEADINGS = 48;
// Below this many pixels a glyph's marks cannot be told apart.
export const DETAILED = 7;

export class Stamper {
  #images = new Map();

  constructor(context, camera) {
    this.context = context;
    this.camera = camera;
  }

  // Call before each frame. No glyph is drawn smaller than `smallest` pixels.
  begin(palette, smallest = 1) {
    const pixels = Math.max(smallest, Math.round(this.camera.size));
    if (pixels !== this.pixels || palette !== this.palette) this.#images.clear();
    Object.assign(this, { pixels, palette, colour: null });
  }

  stamp(name, x, y, yaw = 0) {
    const { camera, pixels } = this;
    if (!camera.sees(x, y)) return;
    const left = Math.round(camera.screenX(x) - pixels / 2);
    const top = Math.round(camera.screenY(y) - pixels / 2);
    if (pixels < DETAILED) this.#plain(GLYPHS[name], left, top);
    else this.context.drawImage(this.#image(name, yaw), left, top);
  }

  #plain(glyph, left, top) {
    const colour = this.palette[glyph.plain];
    if (colour !== this.colour) this.context.fillStyle = this.colour = colour;
    const side = this.pixels > 3 ? this.pixels - 1 : this.pixels;
    const inset = glyph.hollow ? Math.floor(side / 3) : 0;
    const drawn = glyph.hollow ? Math.max(1, side - 2 * Math.max(inset, 1)) : side;
    this.context.fillRect(left + inset, top + inset, drawn, drawn);
  }

  #image(name, yaw) {
    const step = (2 * Math.PI) / HEADINGS;
    const heading = GLYPHS[name].turns ? Math.round(yaw / step) % HEADINGS : 0;
    const key = heading ? name + heading : name;
    if (!this.#images.has(key)) this.#images.set(key, glyphImage(name, this.palette, this.pixels, heading * step));
    return this.#images.get(key);
  }
}
