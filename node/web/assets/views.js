// The page's tabs, and the overlays of its floor. Other modules add theirs here.
import { button, byId, element } from "./dom.js";

const STEPS = { ArrowLeft: -1, ArrowRight: 1 };
const views = [];
const overlays = [];
let current = null;
// What the dashboard lends to this module: { view, selection, may, refresh }.
let page = null;

// Adds a tab. element replaces the floor while the tab is chosen, and only then is update(model) called, a few times a second.
// role is the least that may see it. shown, hidden and update are optional.
export function addView(view) {
  const attributes = { id: `tab-${view.id}`, type: "button", role: "tab", "aria-selected": false, "aria-controls": `view-${view.id}`, tabindex: -1 };
  const tab = element("button", { ...attributes, onclick: () => openView(view.id) }, view.title);
  const panel = byId(`view-${view.id}`) ?? byId("views").appendChild(element("div", { id: `view-${view.id}`, class: "view", hidden: true }, view.element));
  Object.assign(panel, { role: "tabpanel" }).setAttribute("aria-labelledby", tab.id);
  views.push({ view, tab, panel });
  byId("tabs").append(tab);
}

export function openView(id) {
  const next = views.find(({ view }) => view.id === id);
  if (!next || next === current) return;
  current?.view.hidden?.();
  current = next;
  for (const { tab, panel } of views) {
    Object.assign(tab, { ariaSelected: tab === next.tab, tabIndex: tab === next.tab ? 0 : -1 });
    panel.hidden = tab !== next.tab;
  }
  next.view.shown?.();
  page?.refresh();
}

// Returns to the floor, with { robot: name }, { shelf: name } or { cell: [x, y] } chosen.
export function show(subject) {
  openView("floor");
  page.selection.locator(subject)?.();
}

// Adds a button that lays a picture over the floor, beneath the robots. One overlay is on at a time.
// draw(context, camera, palette) paints it on every frame. shown() and hidden() are optional, and so is legend, an element.
export function addOverlay(overlay) {
  const toggle = Object.assign(button(overlay.title, () => chooseOverlay(page.view.overlay === overlay ? null : overlay), ""), { id: `overlay-${overlay.id}` });
  toggle.ariaPressed = false;
  overlays.push({ overlay, toggle });
  byId("overlays").append(toggle);
}

function chooseOverlay(chosen) {
  page.view.overlay?.hidden?.();
  page.view.overlay = chosen;
  for (const { overlay, toggle } of overlays) toggle.ariaPressed = overlay === chosen;
  byId("overlay-legend").replaceChildren(chosen?.legend ?? "");
  byId("overlay-legend").hidden = !chosen?.legend;
  chosen?.shown?.();
  redrawFloor();
}

// An overlay calls this when its data has changed.
export const redrawFloor = () => page.view.redraw();

export function updateViews(model) {
  for (const { view, tab } of views) tab.hidden = Boolean(view.role) && !page.may(view.role);
  if (current.tab.hidden) openView("floor");
  current.view.update?.(model);
}

export function startViews(lent) {
  page = lent;
  byId("tabs").onkeydown = ({ key }) => {
    const offered = views.filter(({ tab }) => !tab.hidden);
    const index = key in STEPS ? offered.indexOf(current) + STEPS[key] : { Home: 0, End: -1 }[key];
    if (index === undefined) return;
    const { view, tab } = offered.at(index % offered.length);
    openView(view.id);
    tab.focus();
  };
}

addView({ id: "floor", title: "Floor" });
openView("floor");
