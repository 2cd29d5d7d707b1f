// Heat maps over the floor: how often robots enter each cell, and how long they wait on it.
import { request } from "./api.js";
import { button, element, show } from "./dom.js";
import { cellText, count, duration, moment } from "./format.js";
import { Stretch } from "./stretch.js";
import { addOverlay, redrawFloor, show as showOnFloor } from "./views.js";

const REFRESH_MS = 10000;
// One for each class of the scale. views.css has the same for its swatches.
const OPACITIES = [0.14, 0.3, 0.5, 0.72, 0.95];
const NAMED_CELLS = 3;

// The classes' upper bounds. They widen, or a few hot cells would leave all others in the first.
const boundsUpTo = (highest) => OPACITIES.map((_, index) => Math.ceil(highest * ((index + 1) / OPACITIES.length) ** 2));

class HeatMap {
  #stretch = new Stretch("Last 8 hours", () => this.shown());
  #scale = element("div", { class: "row wrap grow" });
  #cells = [];
  #bounds = [];
  // One pixel for each cell, and the palette that it was painted with.
  #image = element("canvas");
  #palette = null;
  #requests = 0;
  #timer;

  constructor(description) {
    Object.assign(this, description);
    this.legend = element("div", { class: `heat ${this.id} row wrap` }, this.#stretch.fields, this.#scale);
  }

  async shown() {
    this.hidden();
    const mine = this.#requests;
    const { cells = [], since, error } = await request("GET", `history/heat?${new URLSearchParams(this.#stretch.query())}`).catch((error) => ({ error }));
    if (mine !== this.#requests) return;
    this.#timer = setTimeout(() => this.shown(), REFRESH_MS);
    this.#cells = cells.map((each) => ({ at: each.cell, value: each[this.field] })).filter(({ value }) => value > 0).sort((a, b) => b.value - a.value);
    this.#bounds = boundsUpTo(this.#cells[0]?.value ?? 0);
    this.#palette = null;
    if (error) show(this.#scale, element("span", { class: "error" }, `✕ ${error.message}`));
    else show(this.#scale, this.#cells.length ? this.#describe(since) : element("span", { class: "muted" }, "None in this stretch."));
    redrawFloor();
  }

  hidden() {
    this.#requests++;
    clearTimeout(this.#timer);
  }

  #describe(since) {
    const step = (bound, index) => bound !== this.#bounds[index + 1] && element("li", {}, element("i", { class: `level-${index}` }), `≤ ${this.format(bound)}`);
    const named = ({ at, value }) => button(`${cellText(at)} (${this.format(value)})`, () => showOnFloor({ cell: at }), "link");
    return [
      element("span", { class: "muted" }, `${this.meaning} since ${moment(since)}`),
      element("ul", { class: "row wrap", "aria-label": "Scale" }, this.#bounds.map(step)),
      element("span", { class: "row wrap" }, element("span", { class: "muted" }, "Most on"), this.#cells.slice(0, NAMED_CELLS).map(named)),
    ];
  }

  draw(context, camera, palette) {
    const { width, height } = camera.floor;
    if (palette !== this.#palette) {
      const image = Object.assign(this.#image, { width, height }).getContext("2d");
      image.fillStyle = (this.#palette = palette)[this.colour];
      for (const { at, value } of this.#cells) {
        image.globalAlpha = OPACITIES[this.#bounds.lastIndexOf(this.#bounds.find((bound) => value <= bound))];
        image.fillRect(...at, 1, 1);
      }
    }
    context.imageSmoothingEnabled = false;
    context.drawImage(this.#image, camera.left, camera.top, width * camera.size, height * camera.size);
  }
}

export function addHeatMaps() {
  addOverlay(new HeatMap({ id: "traffic", title: "Traffic", field: "passes", meaning: "Passes", colour: "slow", format: count }));
  addOverlay(new HeatMap({ id: "waiting", title: "Waiting", field: "waiting_seconds", meaning: "Time waited", colour: "danger", format: duration }));
}
