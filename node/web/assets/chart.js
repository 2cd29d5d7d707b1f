// A chart over time, of lines or of stacked bars. Its numbers can be stepped through, and are in a table too.
//
// A series is { name, value(bucket) }, and a value is null where there is none.
// A series has a shape or a pattern as well as a colour, by its place in the list.
import { element, show } from "./dom.js";
import { moment } from "./format.js";

const DAY_MS = 86400000;
const HEIGHT = 200;
const MARGIN = { left: 54, right: 18, top: 10, bottom: 38 };
const TICK_PIXELS = 70;
const TICK_SECONDS = [10, 30, 60, 120, 300, 600, 900, 1800, 3600, 7200, 10800, 21600, 43200, 86400];
const MARKERS = ["M-3,0a3,3 0 1 0 6,0a3,3 0 1 0 -6,0", "M0,-4L4,3H-4Z"];
const PATTERNS = ["", "M0,6L6,0M-1,1L1,-1M5,7L7,5", "M0,3H6", "M3,2.4v1.2", "M0,0L6,6M6,0L0,6", "M3,0V6", "", "M0,0L6,6M-1,5L1,7M5,-1L7,1"];

function svg(tag, attributes, ...children) {
  const node = document.createElementNS("http://www.w3.org/2000/svg", tag);
  for (const [name, value] of Object.entries(attributes)) node.setAttribute(name, value);
  node.append(...children.flat(Infinity));
  return node;
}

// Round numbers from 0 to at least the highest.
function ticksUpTo(highest) {
  const power = 10 ** Math.floor(Math.log10(Math.max(highest, 4) / 5));
  const step = [1, 2, 5, 10].map((factor) => factor * power).find((each) => each * 5 >= Math.max(highest, 4));
  return Array.from({ length: Math.max(1, Math.ceil(highest / step)) + 1 }, (_, index) => index * step);
}

function tickText(date, everyMs) {
  const time = date.toLocaleTimeString([], { hourCycle: "h23", hour: "2-digit", minute: "2-digit", second: everyMs < 60000 ? "2-digit" : undefined });
  return everyMs >= DAY_MS || time === "00:00" ? date.toLocaleDateString([], { day: "numeric", month: "short" }) : time;
}

export class Chart {
  #plot = element("div", { class: "plot", tabindex: 0, role: "slider", "aria-valuemin": 1 });
  #readout = element("p", { class: "muted" });
  #legend = element("ul", { class: "key" });
  #numbers = element("table", { class: "numbers" });
  #buckets = [];
  #stepMs = 1;
  // The start of the bucket that was pointed at. Without one, the latest is read out.
  #chosen = null;

  // unit labels the upright axis, and suffix follows each number. Stacked series are percentages that add up to 100.
  constructor({ id, title, unit, suffix = "", series, stacked = false }) {
    Object.assign(this, { id, unit, suffix, series, stacked });
    Object.assign(this.#plot, { ariaLabel: `${title}. Arrow keys step through time.`, onkeydown: (event) => this.#onKey(event) });
    this.#plot.onpointermove = this.#plot.onpointerdown = (event) => this.#onPointer(event);
    const numbers = element("details", {}, element("summary", {}, "All numbers"), element("div", { class: "scroller", tabindex: 0, role: "group", "aria-label": title }, this.#numbers));
    this.element = element("section", { id, class: stacked ? "chart stacked" : "chart" }, element("h2", {}, title), this.#plot, this.#readout, this.#legend, numbers);
    new ResizeObserver(() => requestAnimationFrame(() => this.#draw())).observe(this.#plot);
  }

  // buckets are oldest first, each with its start in milliseconds as at.
  update(buckets, stepMs) {
    [this.#buckets, this.#stepMs] = [buckets, stepMs];
    const heading = (text, scope) => element("th", { scope }, text);
    const row = (bucket) => element("tr", {}, heading(moment(bucket.at), "row"), this.series.map((series) => element("td", {}, this.#text(series, bucket))));
    show(this.#numbers, element("thead", {}, element("tr", {}, heading("From", "col"), this.series.map(({ name }) => heading(name, "col")))), element("tbody", {}, buckets.map(row)));
    this.#draw();
  }

  get #index() {
    const index = this.#buckets.findIndex(({ at }) => at === this.#chosen);
    return index < 0 ? this.#buckets.length - 1 : index;
  }

  #text(series, bucket) {
    const value = series.value(bucket);
    return value === null ? "–" : Math.round(value).toLocaleString("en") + this.suffix;
  }

  #onKey(event) {
    const index = { ArrowLeft: this.#index - 1, ArrowDown: this.#index - 1, ArrowRight: this.#index + 1, ArrowUp: this.#index + 1, Home: 0, End: this.#buckets.length - 1 }[event.key];
    if (index === undefined) return;
    event.preventDefault();
    this.#choose(this.#buckets[index]);
  }

  #onPointer({ clientX }) {
    const x = clientX - this.#plot.getBoundingClientRect().left;
    this.#choose(this.#buckets.findLast(({ at }) => this.#x(at) <= x));
  }

  #choose(bucket) {
    if (!bucket || bucket.at === this.#chosen) return;
    this.#chosen = bucket.at;
    this.#draw();
  }

  #x(at) {
    const [first, end] = [this.#buckets[0].at, this.#buckets.at(-1).at + this.#stepMs];
    return MARGIN.left + ((at - first) / (end - first)) * (this.width - MARGIN.left - MARGIN.right);
  }

  #draw() {
    this.width = this.#plot.clientWidth;
    if (!this.width || !this.#buckets.length) return;
    const ticks = this.stacked ? [0, 25, 50, 75, 100] : ticksUpTo(Math.max(...this.series.flatMap(({ value }) => this.#buckets.map(value))));
    const y = (value) => HEIGHT - MARGIN.bottom - (value / ticks.at(-1)) * (HEIGHT - MARGIN.bottom - MARGIN.top);
    const bucket = this.#buckets[this.#index];
    const [left, right] = [this.#x(bucket.at), this.#x(bucket.at + this.#stepMs)];
    const cursor = svg("rect", { class: "cursor", x: left, width: right - left, y: MARGIN.top - 4, height: y(0) - MARGIN.top + 8, rx: 2 });
    const marks = this.stacked ? this.#bars(y) : this.series.map((series, index) => this.#line(series, index, y));
    show(this.#plot, svg("svg", { width: this.width, height: HEIGHT, "aria-hidden": true }, this.#upright(ticks, y), this.#timeAxis(y(0)), marks, cursor));
    const span = `${moment(bucket.at)} to ${moment(bucket.at + this.#stepMs)}`;
    const spoken = this.series.map((series) => `${series.name} ${this.#text(series, bucket).replace("–", "none")}`);
    Object.assign(this.#plot, { ariaValueMax: this.#buckets.length, ariaValueNow: this.#index + 1, ariaValueText: `${span}: ${spoken.join(", ")}` });
    show(this.#readout, span);
    show(this.#legend, this.series.map((series, index) => element("li", {}, this.#swatch(index), series.name, element("b", {}, this.#text(series, bucket)))));
  }

  #upright(ticks, y) {
    const tick = (value) => [
      svg("path", { class: value ? "rule" : "axis", d: `M${MARGIN.left},${y(value)}H${this.width - MARGIN.right}` }),
      svg("text", { x: MARGIN.left - 6, y: y(value) + 4, "text-anchor": "end" }, value.toLocaleString("en", { notation: value < 10000 ? "standard" : "compact" })),
    ];
    return [ticks.map(tick), svg("text", { transform: `translate(11 ${y(ticks.at(-1) / 2)}) rotate(-90)`, "text-anchor": "middle" }, this.unit)];
  }

  #timeAxis(base) {
    const first = this.#buckets[0].at;
    const length = this.#buckets.at(-1).at + this.#stepMs - first;
    const least = (length * TICK_PIXELS) / Math.max(TICK_PIXELS, this.width - MARGIN.left - MARGIN.right);
    const every = TICK_SECONDS.map((seconds) => seconds * 1000).find((ms) => ms >= least) ?? Math.ceil(least / DAY_MS) * DAY_MS;
    const zone = new Date(first).getTimezoneOffset() * 60000;
    const ticks = [];
    for (let at = Math.ceil((first - zone) / every) * every + zone; this.#x(at) <= this.width - 28; at += every) {
      const label = tickText(new Date(at), every);
      ticks.push(svg("path", { class: "axis", d: `M${this.#x(at)},${base}v4` }), svg("text", { x: this.#x(at), y: base + 17, "text-anchor": "middle" }, label));
    }
    return [ticks, svg("text", { x: (MARGIN.left + this.width - MARGIN.right) / 2, y: HEIGHT - 4, "text-anchor": "middle" }, "Time of day")];
  }

  // A line breaks where there is no value, and where the node was not running.
  #line({ value }, index, y) {
    const points = this.#buckets.filter((bucket) => value(bucket) !== null).map((bucket) => ({ at: bucket.at, place: `${this.#x(bucket.at + this.#stepMs / 2)},${y(value(bucket))}` }));
    const path = points.map(({ at, place }, i) => (points[i - 1]?.at === at - this.#stepMs ? "L" : "M") + place).join("");
    return svg("g", { class: `series-${index}` }, svg("path", { class: "line", d: path }), points.map(({ place }) => svg("path", { d: MARKERS[index], transform: `translate(${place})` })));
  }

  #bars(y) {
    const pattern = (_, index) =>
      svg("pattern", { id: `${this.id}-${index}`, class: `series-${index}`, width: 6, height: 6, patternUnits: "userSpaceOnUse" }, svg("rect", { width: 6, height: 6 }), svg("path", { class: "hatch", d: PATTERNS[index] }));
    const bar = (bucket) => {
      const [x, width] = [this.#x(bucket.at) + 0.5, Math.max(1, this.#x(bucket.at + this.#stepMs) - this.#x(bucket.at) - 1)];
      let sum = 0;
      return this.series.flatMap(({ value }, index) => {
        const share = value(bucket);
        return share > 0 ? svg("rect", { x, width, y: y((sum += share)), height: y(0) - y(share), fill: `url(#${this.id}-${index})` }) : [];
      });
    };
    return [svg("defs", {}, this.series.map(pattern)), this.#buckets.map(bar)];
  }

  #swatch(index) {
    const sample = this.stacked
      ? svg("rect", { width: 26, height: 14, rx: 2, fill: `url(#${this.id}-${index})` })
      : svg("g", { class: `series-${index}` }, svg("path", { class: "line", d: "M0,7H26" }), svg("path", { d: MARKERS[index], transform: "translate(13 7)" }));
    return svg("svg", { width: 26, height: 14, "aria-hidden": true }, sample);
  }
}
