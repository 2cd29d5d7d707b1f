// The header: one word for the whole fleet, and the figures that can be read across a room.
import { byId, figure, show } from "./dom.js";
import { count, duration, milliseconds, plural } from "./format.js";

const WORKING = new Set(["driving", "carrying", "lifting", "placing", "waiting", "presenting"]);

export function showStatus(style, symbol, text) {
  byId("status").className = style;
  show(byId("status"), `${symbol} ${text}`);
  document.title = `${text} · CREST`;
}

function status(model) {
  const alarms = model.alarms.length > 0 && plural(model.alarms.length, "alarm");
  if (model.paused) return ["warning", "❚❚", alarms ? `Paused, ${alarms}` : "Paused"];
  if (model.alarms.some((alarm) => alarm.kind === "store_restored")) return ["error", "▲", "Waiting for a person"];
  const missing = model.robots.filter((robot) => robot.state === "missing").length;
  if (!model.ready) return ["warning", "◌", `Waiting for ${missing ? plural(missing, "robot") : "the robots"}`];
  if (alarms) return ["error", "▲", alarms];
  if (model.jobs.some((job) => job.state === "running")) return ["good", "▶", "Running"];
  if (model.jobs.some((job) => job.state === "blocked")) return ["error", "▲", "Blocked"];
  return model.unfinishedJobs.length ? ["muted", "◷", "Queued"] : ["muted", "●", "Idle"];
}

// How long a job will take on our clock, or null if that cannot be said.
export function secondsLeft(model, job) {
  const known = job.remaining_seconds > 0 && model.ready && !model.paused && model.rate > 0;
  return known ? job.remaining_seconds / model.rate : null;
}

export function showSummary(model) {
  const { totals, latency, robots, paused } = model;
  const left = model.jobs.reduce((most, job) => Math.max(most, secondsLeft(model, job)), 0);
  const measured = latency.planning.samples > 0;
  showStatus(...status(model));
  show(byId("site"), model.site);
  show(byId("pause"), paused ? "Resume" : "Pause");
  Object.assign(byId("pause"), { disabled: false, className: paused ? "primary" : "" });
  show(
    byId("figures"),
    model.stations.length > 0 && figure("Visits", count(totals.visits ?? 0)),
    figure("Delivered", count(totals.delivered)),
    figure("To move", count(totals.pending)),
    figure("Blocked", count(totals.blocked), "", totals.blocked > 0 && "error"),
    figure("Robots at work", count(robots.filter((robot) => WORKING.has(robot.state)).length), `of ${count(robots.length)}`),
    figure("Time left", left > 0 ? duration(left) : "–"),
    figure("Planning p99", measured ? milliseconds(latency.planning.p99_ms) : "–", measured && "ms"),
  );
}
