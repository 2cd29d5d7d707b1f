// The tab that shows a stretch of the shift in figures and charts.
import { request } from "./api.js";
import { Chart } from "./chart.js";
import { element, figure, show } from "./dom.js";
import { count, duration, moment } from "./format.js";
import { Stretch } from "./stretch.js";
import { addView } from "./views.js";

const REFRESH_MS = 10000;
const MOST_BUCKETS = 36;
const STEPS = [10, 30, 60, 120, 300, 600, 900, 1800, 3600, 7200, 21600, 43200, 86400];
const USES = {
  Carrying: ["carrying"],
  "Driving empty": ["driving"],
  "Lifting or placing": ["lifting", "placing"],
  "At a station": ["presenting"],
  Waiting: ["waiting"],
  Charging: ["charging"],
  Idle: ["idle"],
  // Every other state: paused, faulted, out of service and so on.
  Stopped: [],
};

const sum = (numbers) => numbers.reduce((total, each) => total + each, 0);
const hourly = (number, seconds) => (seconds > 0 ? (number * 3600) / seconds : null);
const useOf = (state) => Object.keys(USES).find((use) => USES[use].includes(state)) ?? "Stopped";

// The percentage of the robots' time that went to one use. A robot that was removed has no time.
function share(use, buckets) {
  const spent = buckets.flatMap((bucket) => Object.entries(bucket.robot_seconds ?? {})).filter(([state]) => state !== "removed");
  const total = sum(spent.map(([, seconds]) => seconds));
  return total > 0 ? (100 * sum(spent.map(([state, seconds]) => (useOf(state) === use ? seconds : 0)))) / total : null;
}

const charts = [
  {
    id: "chart-rates",
    title: "Moves and visits an hour",
    unit: "Number an hour",
    series: [
      { name: "Moves an hour", value: ({ moves, seconds }) => hourly(moves, seconds) },
      { name: "Visits an hour", value: ({ visits, seconds }) => hourly(visits, seconds) },
    ],
  },
  {
    id: "chart-delivery",
    title: "Time to deliver a job",
    unit: "Seconds",
    suffix: " s",
    series: [
      { name: "Median", value: (bucket) => (bucket.jobs ? bucket.deliver_p50_seconds : null) },
      { name: "Nine in ten within", value: (bucket) => (bucket.jobs ? bucket.deliver_p90_seconds : null) },
    ],
  },
  {
    id: "chart-robots",
    title: "Where the robots’ time goes",
    unit: "Percent of their time",
    suffix: "%",
    stacked: true,
    series: Object.keys(USES).map((name) => ({ name, value: (bucket) => share(name, [bucket]) })),
  },
].map((description) => new Chart(description));

const stretch = new Stretch("Last 8 hours", refresh);
const status = element("p", { class: "muted grow" });
const totals = element("dl", { class: "totals" });
const results = element("div", { class: "charts", hidden: true }, totals, charts.map((chart) => chart.element));
let requests = 0;
let timer;

const stepFor = (seconds) => STEPS.find((step) => seconds / step <= MOST_BUCKETS) ?? STEPS.at(-1);

// The step suits the part of the stretch in which the node ran, which only a coarser answer can tell.
async function fetchShift(range, step = 3600, isFirst = true) {
  const answer = await request("GET", `history/shift?${new URLSearchParams({ ...range, step })}`);
  const buckets = answer.buckets.map((bucket) => ({ ...bucket, at: Date.parse(bucket.start) }));
  const better = buckets.length ? stepFor((buckets.at(-1).at - buckets[0].at) / 1000 + step) : step;
  return better < step || (isFirst && better > step) ? fetchShift(range, better, false) : { buckets, step };
}

async function refresh() {
  const mine = ++requests;
  clearTimeout(timer);
  const { buckets = [], step, error } = await fetchShift(stretch.query()).catch((error) => ({ error }));
  if (mine !== requests) return;
  timer = setTimeout(refresh, REFRESH_MS);
  results.hidden = buckets.length === 0;
  if (error) return show(status, element("span", { class: "error", role: "alert" }, `✕ The shift could not be read: ${error.message}`));
  if (results.hidden) return show(status, "The node has no figures for this stretch.");
  show(status, `Since ${moment(buckets[0].at)}, in steps of ${duration(step).replace(/ 0 \w+$/, "")}`);
  showTotals(buckets);
  for (const chart of charts) chart.update(buckets, step * 1000);
}

function showTotals(buckets) {
  const total = (name) => sum(buckets.map((bucket) => bucket[name]));
  const rounded = (number) => (number === null ? "–" : count(Math.round(number)));
  const withRate = (label, name) => figure(label, count(total(name)), `(${rounded(hourly(total(name), total("seconds")))} an hour)`);
  show(
    totals,
    withRate("Moves", "moves"),
    withRate("Visits", "visits"),
    figure("Jobs done", count(total("jobs"))),
    figure("Waiting", `${rounded(share("Waiting", buckets))}%`, "of robots’ time"),
    figure("Time covered", duration(total("seconds"))),
  );
}

function stop() {
  requests++;
  clearTimeout(timer);
}

export function addShift() {
  const view = element("div", { class: "shift" }, element("div", { class: "filters" }, stretch.fields, status), results);
  addView({ id: "shift", title: "Shift", element: view, shown: refresh, hidden: stop });
}
