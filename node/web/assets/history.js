// The tab that looks through the node's history: notices, commands, jobs and moves, newest first.
import { download } from "./actions.js";
import { request } from "./api.js";
import { button, element, show } from "./dom.js";
import { count, duration, moment, plural, stateText } from "./format.js";
import { replay } from "./past.js";
import { tell } from "./prompts.js";
import { Stretch, choice, labelled } from "./stretch.js";
import { PAGE_ROWS, pageButton, tableHead, tableRow } from "./table.js";
import { addView, openView } from "./views.js";

const SYMBOLS = { warning: "△ ", error: "▲ " };
const NAMED_SHELVES = 3;

const time = (title, name) => ({ title, text: (record) => record[name] && element("time", { datetime: record[name] }, moment(record[name])), style: "tight" });
const message = (title) => ({ title, text: ({ severity, message }) => element("span", { class: severity }, SYMBOLS[severity], message), style: "wide" });
const KIND = { title: "Kind", text: ({ kind }) => kind, style: "muted tight" };
const BY = { title: "By", text: ({ actor }) => actor };

function shelvesText({ shelves = [], total }) {
  return shelves.slice(0, NAMED_SHELVES).join(", ") + (total > NAMED_SHELVES ? ` and ${count(total - NAMED_SHELVES)} more` : "");
}

const EVENTS = { path: "history", list: "events", replay: (event) => replay(event.time, event) };
const SORTS = {
  Notices: { ...EVENTS, columns: [time("Time", "time"), message("Notice"), KIND, BY] },
  Commands: { ...EVENTS, query: { commands: true }, columns: [time("Time", "time"), BY, message("Command"), KIND] },
  Jobs: {
    path: "history/jobs",
    list: "jobs",
    replay: (job) => replay(job.started ?? job.accepted ?? job.ended, { shelf: job.shelves?.[0] }),
    columns: [
      { title: "Job", text: ({ id }) => id },
      { title: "State", text: ({ state, cancelled_by }) => stateText(state) + (cancelled_by ? ` by ${cancelled_by}` : "") },
      { title: "Key", text: ({ key }) => key },
      { title: "Shelves", text: shelvesText },
      BY,
      time("Accepted", "accepted"),
      time("Started", "started"),
      time("Ended", "ended"),
      { title: "Took", text: ({ seconds }) => seconds && duration(seconds), style: "tight" },
    ],
  },
  Moves: {
    path: "history/moves",
    list: "moves",
    replay: (move) => replay(move.time, { shelf: move.shelf }),
    columns: [
      time("Delivered", "time"),
      { title: "Shelf", text: ({ shelf }) => shelf },
      { title: "To", text: ({ cell, location }) => location ?? `[${cell.join(", ")}]` },
      { title: "Robot", text: ({ robot }) => robot },
      { title: "Job", text: ({ job }) => job },
    ],
  },
};

const sort = choice(Object.keys(SORTS), () => search());
const stretch = new Stretch("Any time", () => search());
const text = (name, attributes) => element("input", { name, autocomplete: "off", autocapitalize: "off", ...attributes });
const filters = { robot: text("robot"), shelf: text("shelf"), job: text("job", { type: "number", min: 1 }), actor: text("actor"), kind: text("kind") };
const LABELS = { robot: "Robot", shelf: "Shelf", job: "Job", actor: "By", kind: "Kind or state" };
const [status, pager] = [element("p", { class: "muted grow", role: "status" }), element("div", { class: "row" })];
const [head, body] = [element("thead"), element("tbody")];
const scroller = element("div", { class: "scroller" }, element("table", { class: "records plain", "aria-label": "History" }, head, body));
const form = element(
  "form",
  { class: "filters" },
  labelled("Show", sort),
  stretch.fields,
  Object.entries(filters).map(([name, input]) => labelled(LABELS[name], input)),
  element("button", { class: "primary" }, "Search"),
);

// What was last searched for. Paging and exports keep to it, whatever has been typed since.
let asked = null;
let requests = 0;

function search() {
  const typed = Object.entries(filters).filter(([, input]) => input.value !== "").map(([name, input]) => [name, input.value]);
  asked = { ...SORTS[sort.value], name: sort.value.toLowerCase() };
  asked.query = { ...asked.query, ...stretch.query(), ...Object.fromEntries(typed), latest: true };
  return showPage([]);
}

const address = (more) => `${asked.path}?${new URLSearchParams({ ...asked.query, ...more })}`;

// befores has the lowest ID of each newer page, so new records do not shift the pages.
async function showPage(befores) {
  const mine = ++requests;
  scroller.ariaBusy = true;
  const bound = befores.length ? { before: befores.at(-1) } : {};
  const answer = await request("GET", address({ limit: PAGE_ROWS, ...bound })).catch((error) => ({ error }));
  if (mine !== requests) return;
  const { columns, list, name, replay } = asked;
  const records = (answer[list] ?? []).toReversed();
  const extent = records.length ? `Page ${befores.length + 1}: ${plural(records.length, name.slice(0, -1))}, newest first` : `No ${name} match.`;
  Object.assign(scroller, { ariaBusy: false, scrollTop: 0 });
  show(status, answer.error ? element("span", { class: "error" }, `✕ The history could not be read: ${answer.error.message}`) : extent);
  show(head, tableHead(columns));
  show(body, records.map((record) => tableRow(columns, record, button("Replay", () => replay(record)))));
  show(
    pager,
    pageButton("Newer", befores.length > 0, () => showPage(befores.slice(0, -1))),
    pageButton("Older", Boolean(answer.more), () => showPage([...befores, records.at(-1).id])),
  );
}

async function save(format) {
  const response = await download(address({ format }), `crest-${asked.name}.${format}`);
  if (response?.headers.get("Crest-More") === "true") tell("There are more rows than one file takes, so it has only the newest. Export a shorter stretch for the rest.", "error");
}

// Opens the tab on all that is known of { robot }, { shelf } or { job }.
export function openHistory(subject) {
  for (const [name, input] of Object.entries(filters)) input.value = subject[name] ?? "";
  sort.value = "Notices";
  stretch.reset();
  asked = null;
  openView("history");
  sort.focus();
}

export function addHistory() {
  form.onsubmit = (event) => {
    event.preventDefault();
    search();
  };
  const exports = element("div", { class: "row" }, button("Export CSV", () => save("csv")), button("Export Excel", () => save("xlsx")));
  const listing = element("div", { class: "listing" }, form, element("div", { class: "row wrap" }, status, exports, pager), scroller);
  // Whoever comes back from a replay of an older page finds that page.
  const isOnFirstPage = () => !asked || pager.firstChild?.ariaDisabled !== "false";
  addView({ id: "history", title: "History", element: listing, shown: () => isOnFirstPage() && search() });
}
