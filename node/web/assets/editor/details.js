// The panel of the selected thing: its name and its other keys, and the search for one.
import { button, byId, element, show } from "../dom.js";
import { cellText } from "../format.js";
import { KINDS, Refusal, anchorOf, cellOf, queueOf, refsAt, remove, rename, replace, spotOf, thingOf, title, withSpot } from "./site.js";
import { tell } from "./work.js";

const SIDES = ["east", "north", "west", "south"];

const parseCell = (text) => /^\[?\s*(-?\d{1,9})\s*[,;\s]\s*(-?\d{1,9})\s*\]?$/.exec(text.trim())?.slice(1).map(Number);
const spotText = (spot) => (Array.isArray(spot) ? spot.join(", ") : (spot ?? ""));

// A field shows a key of a thing with read, and returns the changed thing from write.
const plain = (key, label, more) => ({ key, label, read: (thing) => thing[key] ?? "", write: (thing, value) => ({ ...thing, [key]: value.trim() || undefined }), ...more });
const flag = (key, label) => ({ key, label, type: "checkbox", read: (thing) => Boolean(thing[key]), write: (thing, value) => ({ ...thing, [key]: value }) });
const side = (key, label) => plain(key, label, { choices: () => SIDES });
const spot = (key, label, more) => ({
  key,
  label,
  read: (thing) => spotText(spotOf(thing, key)),
  write: (thing, value) => withSpot(thing, key, parseCell(value) ?? (value.trim().normalize() || undefined)),
  ...more,
});

const name = plain("name", "Name");
const at = spot("at", "Cell", { required: true });
const onlyCell = {
  ...at,
  write(thing, value) {
    if (!parseCell(value)) throw new Refusal("Give a column and a row, such as 3, 4.");
    return at.write(thing, value);
  },
};
const speed = plain("speed_limit", "Speed limit (m/s)", {
  placeholder: "none",
  write(area, value) {
    const limit = value.trim() ? Number(value.replace(",", ".")) : undefined;
    if (value.trim() && !Number.isFinite(limit)) throw new Refusal("Give the speed limit as a number, such as 0.5.");
    return { ...area, speed_limit: limit };
  },
});

const FIELDS = {
  robots: [name, at, spot("home", "Home", { placeholder: "automatic" }), plain("kind", "Kind of vehicle"), plain("vda5050", "VDA 5050 address", { placeholder: "manufacturer/serial number", wide: true })],
  shelves: [name, at, spot("to", "Goal (cell or place)", { placeholder: "stays" }), side("facing", "Front faces")],
  chargers: [name, at],
  stations: [name, at, side("picker", "Picker stands"), spot("turn", "Turns shelves on", { none: "no cell", choices: (draft, station) => queueOf(draft, station).slice(0, -1).map(spotText) })],
  locations: [name, onlyCell],
  lanes: [spot("from", "From", { required: true }), spot("to", "To", { required: true })],
  areas: [name, speed, flag("parking", "Parking"), flag("no_place", "No shelves"), flag("no_stop", "No stopping")],
};

function control({ key, label, type, choices, none, placeholder, wide, read }, draft, thing) {
  const options = choices && [...new Set(["", ...choices(draft, thing), read(thing)])].map((value) => element("option", { value }, value || (none ?? "default")));
  const input = options ? element("select", { name: key }, options) : element("input", { name: key, type, placeholder, maxlength: 256, autocomplete: "off" });
  return element("label", { class: wide && "wide" }, type ? [input, label] : [label, input]);
}

export function eraseSelection(work) {
  const { selection } = work;
  if (selection) work.edit((draft) => remove(draft, selection.kind, [selection.index]), () => null);
}

export function attachDetails(work, pen) {
  const form = byId("details");
  form.onsubmit = (event) => event.preventDefault();
  form.onchange = ({ target }) => {
    const ref = work.selection;
    const field = FIELDS[ref?.kind]?.find(({ key }) => key === target.name);
    if (!field) return;
    work.edit((draft) => {
      if (field === name) return rename(draft, ref, target.value);
      if (field.required && !target.value.trim()) throw new Refusal("Give a cell such as 3, 4, or the name of a place.");
      return replace(draft, ref, field.write(thingOf(draft, ref), field.type ? target.checked : target.value));
    });
  };
  byId("finder").onsubmit = (event) => {
    event.preventDefault();
    find(work, pen, byId("find").value.trim().normalize());
  };
  work.watch(() => showDetails(work, form));
}

function showDetails(work, form) {
  const { draft, selection } = work;
  const thing = thingOf(draft, selection);
  const fields = thing ? FIELDS[selection.kind] : [];
  const erase = () => {
    eraseSelection(work);
    byId("floor").focus();
  };
  const reverse = () => work.edit(() => replace(draft, selection, { from: spotOf(thing, "to"), to: thing.from }));
  const actions = thing && element("div", { class: "row wide" }, selection.kind === "lanes" && button("Reverse", reverse), button(`Erase this ${KINDS[selection.kind]}`, erase));
  show(form, fields.map((field) => control(field, draft, thing)), actions);
  for (const { key, type, read } of fields) form.querySelector(`[name="${key}"]`)[type ? "checked" : "value"] = read(thing);

  // A robot, its shelf and their area may share a cell.
  const cell = thing && cellOf(draft, thing);
  const refs = cell ? refsAt(draft, cell) : thing ? [selection] : [];
  const chip = (ref) => element("button", { class: "small", "aria-pressed": String(thingOf(draft, ref) === thing), onclick: () => work.select(ref) }, title(draft, ref));
  show(byId("here"), refs.slice(0, 12).map(chip));
}

function find(work, pen, text) {
  const { draft } = work;
  const named = Object.keys(KINDS).map((kind) => ({ kind, index: draft[kind].findIndex((thing) => thing.name === text) }));
  const ref = named.find(({ index }) => index >= 0);
  const cell = ref ? anchorOf(draft, ref) : parseCell(text);
  if (!ref && !cell) return tell(`Nothing is named ${text}, and that is no cell such as ${cellText([3, 4])}.`, "warning");
  work.select(ref ?? refsAt(draft, cell)[0]);
  if (cell) pen.goTo(cell, 14);
  byId("floor").focus();
}
