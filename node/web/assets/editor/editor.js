// The site editor's page. It joins the tools, the floor and the panels.
import { byId, element, show } from "../dom.js";
import { cellText } from "../format.js";
import { Board } from "./board.js";
import { attachDetails, eraseSelection } from "./details.js";
import { attachGrid } from "./grid.js";
import { Pen } from "./pen.js";
import { Problems, attachTrials } from "./problems.js";
import { Saving } from "./saving.js";
import { request } from "./server.js";
import { boxOf, cellOf, complete, extent, isOpen, refsAt, same, thingOf, title } from "./site.js";
import { ERASABLE, TOOLS } from "./tools.js";
import { Work, tell } from "./work.js";

export const view = new Board();
const work = new Work();
const pen = new Pen(view);
let tool;

function chooseTool(chosen) {
  tool = chosen;
  pen.draws = Boolean(tool.apply);
  show(byId("tools"), TOOLS.map(toolButton));
  byId("hint").textContent = tool.hint;
  byId("area-option").hidden = tool.kind !== "areas";
  byId("erase-option").hidden = tool.label !== "Erase";
}

function toolButton(each) {
  const { label, key } = each;
  const at = label.toLowerCase().indexOf(key);
  const attributes = { "aria-pressed": String(each === tool), "aria-keyshortcuts": key, onclick: () => chooseTool(each) };
  return element("button", attributes, label.slice(0, at), element("u", {}, label[at]), label.slice(at + 1));
}

function stroke(from, to) {
  const { draft: before, selection } = work;
  if (!tool.apply) {
    const refs = refsAt(before, to);
    return work.select(refs[(refs.findIndex((ref) => thingOf(before, ref) === thingOf(before, selection)) + 1) % refs.length]);
  }
  const { kind, label, apply } = tool;
  const options = { from, to, selection, area: byId("area-name").value, erase: byId("erase-kind").value };
  const touched = (draft) => ({ kind, index: draft[kind].findLastIndex((thing, index) => thing !== before[kind][index]) });
  work.edit((draft) => apply(draft, options), (draft) => (kind ? touched(draft) : label === "Erase" ? null : selection));
}

function marks(problems) {
  const { draft, selection } = work;
  const thing = thingOf(draft, selection);
  const boxes = problems.cutOff.filter((cell) => view.camera.sees(...cell)).map((cell) => ({ box: boxOf(cell, cell), style: "warning", fill: "only" }));
  const links = [];
  if (thing) {
    boxes.push(...extent(draft, selection.kind, thing).slice(0, 1000).map((box) => ({ box, style: "accent" })));
    const [from, to] = [cellOf(draft, thing), cellOf(draft, thing, "to") ?? cellOf(draft, thing, "home")];
    if (from && to && !same(from, to)) links.push({ from, to, style: "accent" });
  }
  if (pen.anchor) boxes.push(...tool.shape(pen.anchor, pen.cursor).map((box) => ({ box, style: "route", fill: true })));
  if (pen.visible) boxes.push({ box: boxOf(pen.cursor, pen.cursor), style: "text" });
  const rings = problems.list.filter(({ cell }) => cell).map(({ cell, is_warning }) => ({ at: cell, style: is_warning ? "warning" : "danger" }));
  return { boxes, links, rings };
}

let described = {};

function describeCursor() {
  const [{ draft }, { cursor, anchor, visible }] = [work, pen];
  if (described.draft !== draft || !same(described.cursor, cursor)) {
    described = { draft, cursor, words: [!isOpen(draft, cursor) && "wall", ...refsAt(draft, cursor).slice(0, 6).map((ref) => title(draft, ref))] };
  }
  const span = anchor && `${cellText(anchor)} to ${cellText(cursor)}, ${cursor.map((value, axis) => Math.abs(value - anchor[axis]) + 1).join(" × ")}`;
  show(byId("pointer"), span || (visible && [cellText(cursor), ...described.words].filter(Boolean).join(" · ")));
  view.redraw();
}

function pressKey(event, saving) {
  const key = event.key.toLowerCase();
  const isTyping = event.target.matches("select, input:not([type=checkbox])");
  const chosen = TOOLS.find((each) => each.key === key);
  if (event.altKey) return;
  if (event.ctrlKey || event.metaKey) {
    if (key === "s") saving.save();
    else if (event.target.matches("input:not([type=checkbox])")) return;
    else if (key === "y" || (key === "z" && event.shiftKey)) work.redo();
    else if (key === "z") work.undo();
    else return;
  } else if (key === "escape" || (key === "enter" && event.target.id === "area-name")) view.surface.focus();
  else if (key === "f2") byId("details").elements[0]?.select();
  else if (isTyping) return;
  else if (key === "/") byId("find").select();
  else if (key === "delete" || key === "backspace") eraseSelection(work);
  else if (chosen) chooseTool(chosen);
  else return;
  event.preventDefault();
}

function showWork(changed) {
  if (changed) view.setDraft(work.draft);
  if (work.selection?.kind === "areas") byId("area-name").value = thingOf(work.draft, work.selection).name;
  byId("undo").disabled = work.past.length === 0;
  byId("redo").disabled = work.future.length === 0;
  show(byId("area-names"), work.draft.areas.slice(0, 200).map(({ name }) => element("option", { value: name })));
  describeCursor();
}

function begin(site) {
  site.draft = complete(site.draft);
  work.watch(showWork);
  const problems = new Problems(work, view, pen);
  const saving = new Saving(work, site);
  attachDetails(work, pen);
  attachGrid(work, view, site.maps ?? []);
  attachTrials(work, site.path);
  show(byId("erase-kind"), Object.entries(ERASABLE).map(([value, label]) => element("option", { value }, label)));
  byId("grid").open = site.is_new;
  byId("undo").onclick = () => work.undo();
  byId("redo").onclick = () => work.redo();
  document.onkeydown = (event) => pressKey(event, saving);
  view.marks = () => marks(problems);
  work.start(site.draft);
  Object.assign(pen, { onStroke: stroke, onMove: describeCursor });
  chooseTool(TOOLS[0]);
}

request("open").then(begin, (error) => tell(`The site cannot be opened. Mend this, and load the page again.\n${error.message}`, "error"));
