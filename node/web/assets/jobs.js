// The list of jobs, and submitting and cancelling them.
import { command, may } from "./api.js";
import { button, byId, element, show } from "./dom.js";
import { count, duration, plural, timeOfDay } from "./format.js";
import { confirmed, tell } from "./prompts.js";
import { secondsLeft } from "./summary.js";
import { openView } from "./views.js";

const SHOWN_ENDED = 3;
const SHOWN_BLOCKED = 3;
const SHOWN_UNFINISHED = 10;
const URGENCY = { blocked: 0, running: 1, queued: 2 };
const STATES = {
  queued: ["muted", "◷ Queued"],
  running: ["good", "▶ Running"],
  paused: ["warning", "❚❚ Paused"],
  blocked: ["error", "▲ Blocked"],
  done: ["muted", "✓ Done"],
  cancelled: ["muted", "✕ Cancelled"],
};

// Resolves to true if the node accepted the job. body is a File or a job request.
export async function submitJob(body) {
  const query = body instanceof File ? `?filename=${encodeURIComponent(body.name)}` : "";
  const job = await command("POST", `jobs${query}`, body);
  if (job) tell([`Job ${job.id} is accepted, with ${plural(job.total, "move")}.`, ...(job.warnings ?? [])].join("\n"));
  return Boolean(job);
}

export function attachUpload() {
  const input = byId("job-file");
  byId("upload").onclick = () => input.click();
  input.onchange = async () => {
    if (input.files.length) await submitJob(input.files[0]);
    input.value = "";
  };
}

async function cancel(job) {
  const question = `Cancel job ${job.id}? Shelves that are being carried will be put down, and the rest stay where they are.`;
  if (await confirmed(question, "Cancel the job")) await command("POST", `jobs/${job.id}/cancel`);
}

export const cancelButton = (job) => may("operator") && button("Cancel", () => cancel(job));
export const hasEnded = ({ state }) => state === "done" || state === "cancelled";
export const shownState = ({ state }, paused) => (paused && state === "running" ? "paused" : state);

// Lowest for the jobs that most need a look. Those that have ended come last, newest first.
export const urgency = (job) => URGENCY[job.state] ?? Number.MAX_SAFE_INTEGER - job.id;

export function jobState(job, paused) {
  const [style, label] = STATES[shownState(job, paused)];
  return element("span", { class: style }, label);
}

export function waitsText({ waits_for: first, waits_count: all }) {
  return first && `Waits for job ${first.join(", ")}${all > first.length ? ` and ${count(all - first.length)} more` : ""}`;
}

export function showJobs(model, selection) {
  const unfinished = model.unfinishedJobs.sort((a, b) => urgency(a) - urgency(b) || b.priority - a.priority || a.id - b.id);
  const ended = model.jobs.filter(hasEnded).sort((a, b) => b.id - a.id);
  const rest = unfinished.length - SHOWN_UNFINISHED;
  show(
    byId("job-list"),
    unfinished.slice(0, SHOWN_UNFINISHED).map((job) => jobEntry(job, rank(job), progress(model, job, selection), model.paused)),
    rest > 0 && element("li", {}, button(`and ${count(rest)} more`, () => openView("jobs"), "link")),
    ended.slice(0, SHOWN_ENDED).map((job) => jobEntry(job, `${count(job.delivered)} of ${count(job.total)}`)),
    model.jobs.length === 0 && element("li", { class: "muted" }, "No jobs yet."),
  );
}

const rank = ({ priority, background }) => [background && "background", priority !== 0 && `priority ${priority}`].filter(Boolean).join(" · ");

function jobEntry(job, note, details, paused) {
  const heading = element(
    "div",
    { class: "row" },
    element("b", {}, `Job ${job.id}`),
    element("span", { class: "muted grow clip", title: job.key }, [note, job.key].filter(Boolean).join(" · ")),
    jobState(job, paused),
    details && cancelButton(job),
  );
  return element("li", { "data-job": job.id, "data-state": job.state }, heading, details);
}

function progress(model, job, selection) {
  const left = secondsLeft(model, job);
  const finish = left && `ends about ${timeOfDay(new Date(Date.now() + left * 1000))}, in ${duration(left)}`;
  const blocked = job.blocked ?? [];
  return [
    element("progress", { max: job.total, value: job.delivered, "aria-label": `Job ${job.id}` }),
    element("div", { class: "row" }, element("span", { class: "grow" }, `${count(job.delivered)} of ${count(job.total)}`), element("span", { class: "muted" }, finish)),
    job.waits_for && element("p", { class: "muted clip" }, waitsText(job)),
    job.robot && element("p", { class: "muted clip" }, "Only by ", selection.link("robot", job.robot)),
    blocked.slice(0, SHOWN_BLOCKED).map((move) => element("p", { class: "error" }, selection.link("shelf", move.shelf), `: ${move.reason}`)),
    job.blocked_count > SHOWN_BLOCKED && element("p", { class: "error" }, `and ${count(job.blocked_count - SHOWN_BLOCKED)} more blocked`),
  ];
}
