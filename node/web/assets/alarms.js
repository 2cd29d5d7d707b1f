// The panel of alarms: what is wrong, since when, what to do, and who is seeing to it.
import { button, byId, element, show } from "./dom.js";
import { count, moment, plural, stateText } from "./format.js";
import { replay } from "./past.js";
import { REMEDIES } from "./remedies.js";

const SHOWN_ALARMS = 50;
const isContact = (alarm) => alarm.kind === "contact_possible";
const isNew = (alarm) => !alarm.acknowledged_at;

export function showAlarms(model, selection, act) {
  const { alarms } = model;
  const fresh = alarms.filter(isNew);
  const groups = group(alarms);
  // Where not all fit, those that nobody has seen are the ones to keep.
  const shown = new Set([...groups.filter((each) => each.some(isNew)), ...groups.filter((each) => !each.some(isNew))].slice(0, SHOWN_ALARMS));
  byId("alarms").className = fresh.length ? "new" : alarms.length ? "seen" : "";
  show(
    byId("alarm-count"),
    alarms.length === 0 && element("span", { class: "good" }, "✓ None"),
    fresh.length > 0 && element("b", { class: "error" }, `${count(fresh.length)} new`),
    alarms.length > fresh.length && element("span", { class: "muted" }, `${count(alarms.length - fresh.length)} acknowledged`),
  );
  show(byId("alarm-actions"), alarms.filter(isContact).length > 1 && act.allInspected(), groups.length > 1 && fresh.length > 1 && act.acknowledge("Acknowledge all", fresh));
  showEntries(groups.filter((each) => shown.has(each)), (each) => entry(each, model, selection, act));
  show(byId("alarm-rest"), groups.length > shown.size && `and ${plural(groups.length - shown.size, "more alarm")}`);
}

// The shelves of one contact share an entry, and so do the jobs that are blocked for one reason.
function group(alarms) {
  const groups = new Map();
  for (const alarm of alarms) {
    const { kind, message, job, shelf } = alarm;
    const key = isContact(alarm) ? message : kind === "job_blocked" && job ? message.slice(message.indexOf(`shelf ${shelf}: `) + `shelf ${shelf}`.length) : alarm;
    if (!groups.has(key)) groups.set(key, []);
    groups.get(key).push(alarm);
  }
  return [...groups.values()];
}

// Each alarm keeps its own element, so that a button with the focus never comes to belong to another.
function showEntries(groups, contents) {
  const list = byId("alarm-list");
  const wanted = new Set(groups.map(([{ alarm }]) => alarm));
  for (const item of [...list.children]) {
    if (wanted.has(item.dataset.alarm)) continue;
    if (item.contains(document.activeElement)) byId("alarms").focus();
    item.remove();
  }
  const items = new Map([...list.children].map((item) => [item.dataset.alarm, item]));
  groups.forEach((each, index) => {
    const item = items.get(each[0].alarm) ?? element("li", { "data-alarm": each[0].alarm, "data-kind": each[0].kind, tabindex: -1 });
    if (list.children[index] !== item) list.insertBefore(item, list.children[index]);
    const hadFocus = item.contains(document.activeElement);
    item.className = each.some(isNew) ? "new" : "seen";
    show(item, contents(each));
    if (hadFocus && !item.contains(document.activeElement)) item.focus();
  });
}

function entry(alarms, model, selection, act) {
  const [first] = alarms;
  const fresh = alarms.filter(isNew);
  const locate = selection.locator(first.job ? { shelf: first.shelf } : first);
  const remedy = REMEDIES[first.kind] ?? ((alarm) => [act.copyDetails(alarm)]);
  const title = element("b", { class: `grow ${fresh.length ? "error" : "warning"}` }, fresh.length ? "▲ " : "△ ", stateText(first.kind));
  return [
    element("div", { class: "row" }, title, element("time", { class: "muted", datetime: first.since }, `since ${moment(first.since)}`)),
    element("p", {}, sentence(first.message), first.job && alarms.length > 1 && ` The same holds up ${otherJobs(alarms)}.`),
    element("p", { class: "muted" }, first.advice),
    element("div", { class: "row wrap" }, (isContact(first) ? alarms : [first]).map((alarm) => remedy(alarm, act, model))),
    element(
      "div",
      { class: "row wrap" },
      locate && button("Show", locate),
      button("Replay", () => replay(first.since, first)),
      fresh.length ? act.acknowledge("Acknowledge", fresh) : element("span", { class: "muted" }, `✓ ${first.acknowledged_by}, ${moment(first.acknowledged_at)}`),
    ),
  ];
}

const otherJobs = (alarms) => `${alarms.length > 2 ? "jobs" : "job"} ${alarms.slice(1).map(({ job }) => job).join(", ")}`;
const sentence = (message) => `${message[0].toUpperCase()}${message.slice(1)}.`;
