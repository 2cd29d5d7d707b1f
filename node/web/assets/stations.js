// Stations and chargers as they are now: their panels, and their marks on the floor.
import { command, may, mayRelease, stationPath } from "./api.js";
import { button, byId, element, show } from "./dom.js";
import { count, duration, plural, stateText } from "./format.js";
import { LOW_BATTERY } from "./glyphs.js";
import { confirmed, tell } from "./prompts.js";

const SHOWN_LOW = 3;
const isTroubled = ({ state }) => state === "blocked" || state === "failed";

export function showStations(model, selection) {
  const { stations } = model;
  byId("stations").hidden = stations.length === 0;
  const heading = element("div", { class: "row" }, element("h2", { class: "grow" }, "Stations"), element("span", { class: "muted" }, plural(model.totals.visits ?? 0, "visit")));
  show(byId("stations"), heading, element("ul", {}, stations.map((station) => stationEntry(station, selection))));
}

// Every entry has the same two lines and the same buttons, so that none moves under the pointer.
function stationEntry(station, selection) {
  const { name, at, shelf, closed, queue, due } = station;
  const idle = closed ? element("span", { class: "warning" }, "✕ Closed") : element("span", { class: "muted" }, "No shelf");
  const presented = shelf && [selection.link("shelf", shelf), station.face && ` (${station.face})`, ` for ${duration(station.seconds ?? 0)}`];
  const figures = [closed && shelf && "closed", station.instead && `visits go to ${station.instead}`, `${count(queue.length)} in queue`, `${count(due)} due`];
  return element(
    "li",
    { "data-station": name },
    element("div", { class: "row" }, placeLink(name, at, selection), element("span", { class: "grow clip" }, presented || idle), releaseButton(station)),
    element("div", { class: "row" }, element("span", { class: "muted grow clip" }, figures.filter(Boolean).join(" · ")), serviceButton(station)),
  );
}

const placeLink = (name, cell, selection) => element("b", { class: "clip" }, button(name, () => selection.reveal({ kind: "cell", name, cell }), "link"));

// The release names the visit that was shown when the button was pressed, so it cannot send the next shelf away.
async function releaseShelf({ name, job, shelf, visit }) {
  if (!(await confirmed(`Is everyone clear of shelf ${shelf} at ${name}? Its robot will drive off.`, "Release it"))) return;
  const answer = await command("POST", `${stationPath(name)}/release`, { job, shelf, visit });
  if (answer) tell(answer.repeated ? `Shelf ${shelf} had been released already.` : `Shelf ${shelf} is released.`);
}

export function releaseButton(station) {
  return mayRelease(station.name) && Object.assign(button("Release", () => releaseShelf(station)), { disabled: !station.shelf });
}

export function serviceButton({ name, closed }) {
  return may("operator") && button(closed ? "Open" : "Close", () => command("PUT", `${stationPath(name)}/service`, { open: Boolean(closed) }));
}

export function showChargers(model, selection) {
  const { chargers } = model;
  const levels = model.robots.filter((robot) => robot.battery >= 0 && robot.state !== "removed").sort((a, b) => a.battery - b.battery);
  byId("charging").hidden = chargers.length + levels.length === 0;
  const charger = (each) =>
    element(
      "li",
      { class: "row", title: each.detail },
      placeLink(each.name, each.at, selection),
      element("span", { class: isTroubled(each) ? "grow error" : "grow muted" }, isTroubled(each) && "▲ ", stateText(each.state)),
      each.robot && selection.link("robot", each.robot),
    );
  const level = ({ name, battery }) =>
    element(
      "li",
      { class: battery < LOW_BATTERY ? "tally error" : "tally" },
      element("span", { class: "clip" }, selection.link("robot", name)),
      element("progress", { max: 100, value: battery, "aria-hidden": true }),
      element("b", {}, `${battery}%`),
    );
  const lowest = levels.length > 0 && [element("h2", {}, "Lowest batteries"), element("ul", {}, levels.slice(0, SHOWN_LOW).map(level))];
  show(byId("charging"), lowest, chargers.length > 0 && [element("h2", {}, "Chargers"), element("ul", {}, chargers.map(charger))]);
}

export function markStations({ stations, chargers }, marks) {
  const label = ({ name, at, shelf, seconds, closed }) => ({
    at,
    text: shelf ? `${name} · ${shelf} · ${duration(seconds ?? 0)}` : closed ? `${name} · closed` : name,
    style: closed ? "warning" : shelf ? "accent" : "bay",
  });
  const crossed = [...stations.filter(({ closed }) => closed), ...chargers.filter(isTroubled)];
  return { ...marks, labels: stations.map(label), crossed: crossed.map(({ at }) => at) };
}
