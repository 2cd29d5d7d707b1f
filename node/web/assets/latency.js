// The latency panel: the latest percentiles, and the trend of planning's 99th.
import { byId, element, show } from "./dom.js";
import { milliseconds } from "./format.js";

const SAMPLES = 120;
const SAMPLE_MS = 1000;

export class LatencyPanel {
  #trend = [];
  #sampled = -Infinity;

  show(model, palette) {
    const { planning, clearance } = model.latency;
    if (model.received - this.#sampled >= SAMPLE_MS) {
      this.#sampled = model.received;
      this.#trend = [...this.#trend, planning.p99_ms].slice(-SAMPLES);
    }
    const cell = (tag, text) => element(tag, {}, text);
    const row = (name, latency) =>
      element("tr", {}, cell("th", name), [latency.p50_ms, latency.p99_ms, latency.max_ms].map((ms) => cell("td", latency.samples ? milliseconds(ms) : "–")));
    show(
      byId("latency").querySelector("table"),
      element("tr", {}, ["ms", "median", "p99", "max"].map((text) => cell("th", text))),
      row("Planning round", planning),
      row("Report to clearance", clearance),
    );
    this.#drawTrend(byId("latency").querySelector("canvas"), palette);
  }

  #drawTrend(canvas, palette) {
    const width = (canvas.width = canvas.clientWidth * devicePixelRatio);
    const height = (canvas.height = canvas.clientHeight * devicePixelRatio);
    const context = canvas.getContext("2d");
    const highest = 1.15 * Math.max(1, ...this.#trend);
    const step = width / Math.max(this.#trend.length - 1, 1);
    context.beginPath();
    this.#trend.forEach((ms, index) => context.lineTo(index * step, (height - 1) * (1 - ms / highest)));
    Object.assign(context, { strokeStyle: palette.accent, fillStyle: palette.accent, lineWidth: 1.5 * devicePixelRatio, lineJoin: "round" });
    context.stroke();
    context.lineTo(width, height);
    context.lineTo(0, height);
    context.globalAlpha = 0.14;
    context.fill();
  }
}
