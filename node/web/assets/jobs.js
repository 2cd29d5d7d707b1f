// The list of jobs, and submitting and cancelling them.
import { command } from "./api.js";
import { button, byId, element, show } from "./dom.js";
import { count, duration, plural, timeOfDay } from "./format.js";
import { confirmed, tell } from "./prompts.js";
import { secondsLeft } from "./summary.js";

const SHOWN_ENDED = 3;
const SHOWN_BLOCKED = 3;
const SHOWN_QUEUED = 20;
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

export function showJobs(model, selection) {
  const unfinished = model.unfinishedJobs.sort((a, b) => b.priority - a.priority || a.id - b.id);
  const queued = unfinished.filter((job) => job.state === "queued");
  const shown = [...unfinished.filter((job) => job.state !== "queued"), ...queued.slice(0, SHOWN_QUEUED)];
  const ended = model.jobs.filter((job) => job.state === "done" || job.state === "cancelled").sort((a, b) => b.id - a.id);
  show(
    byId("job-list"),
    shown.map((job) => jobEntry(job, rank(job), progress(model, job, selection), model.paused)),
    queued.length > SHOWN_QUEUED && element("li", { class: "muted" }, `and ${count(queued.length - SHOWN_QUEUED)} more queued`),
    ended.slice(0, SHOWN_ENDED).map((job) => jobEntry(job, `${count(job.delivered)} of ${count(job.total)}`)),
    model.jobs.length === 0 && element("li", { class: "muted" }, "No jobs yet."),
  );
}

const rank = ({ priority, background }) => [background && "background", priority !== 0 && `priority ${priority}`].filter(Boolean).join(" · ");

function jobEntry(job, note, details, paused) {
  const [style, label] = STATES[paused && job.state === "running" ? "paused" : job.state];
  const heading = element(
    "div",
    { class: "row" },
    element("b", {}, `Job ${job.id}`),
    element("span", { class: "muted grow clip", title: job.key }, [note, job.key].filter(Boolean).join(" · ")),
    element("span", { class: style }, label),
    details && button("Cancel", () => cancel(job)),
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
    job.waits_for && element("p", { class: "muted clip" }, `Waits for job ${job.waits_for.join(", ")}`),
    job.robot && element("p", { class: "muted clip" }, "Only by ", selection.link("robot", job.robot)),
    blocked.slice(0, SHOWN_BLOCKED).map((move) => element("p", { class: "error" }, selection.link("shelf", move.shelf), `: ${move.reason}`)),
    job.blocked_count > SHOWN_BLOCKED && element("p", { class: "error" }, `and ${count(job.blocked_count - SHOWN_BLOCKED)} more blocked`),
  ];
}
