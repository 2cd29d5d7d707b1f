// Mouse, touch and keyboard on the floor: pan, zoom, click and drag.

// A press that moves fewer CSS pixels than this is a click.
const CLICK_SLACK = 5;
const KEY_STEP = 80;
const ARROWS = { ArrowLeft: [1, 0], ArrowRight: [-1, 0], ArrowUp: [0, 1], ArrowDown: [0, -1] };
export const ZOOM_STEP = 1.4;

// Calls view.onClick(point) and view.onHover(point or null). While view.onDrag(from, to) is set, it replaces panning.
// The arrow keys move view.cursor if there is one, and otherwise pan.
export function attachGestures(view, surface) {
  const presses = new Map();
  const pixel = (event) => {
    const box = surface.getBoundingClientRect();
    return [(event.clientX - box.left) * devicePixelRatio, (event.clientY - box.top) * devicePixelRatio];
  };
  const point = (position) => view.camera.locate(...position);

  surface.onpointerdown = (event) => {
    if (event.button > 1) return;
    surface.setPointerCapture(event.pointerId);
    presses.set(event.pointerId, { start: pixel(event), last: pixel(event), dragged: false, primary: event.button === 0 });
  };
  surface.onpointermove = (event) => {
    const now = pixel(event);
    const press = presses.get(event.pointerId);
    view.onHover?.(point(now));
    if (!press) return;
    press.dragged ||= distance(press.start, now) > CLICK_SLACK * devicePixelRatio;
    const other = [...presses.values()].find((each) => each !== press);
    if (other) pinch(view, press, other, now);
    else if (!press.dragged) return;
    else if (view.onDrag && press.primary) view.onDrag(point(press.start), point(now));
    else view.moveCamera((camera) => camera.pan(now[0] - press.last[0], now[1] - press.last[1]));
    press.last = now;
  };
  surface.onpointerup = (event) => {
    const press = presses.get(event.pointerId);
    presses.delete(event.pointerId);
    if (!press?.primary || press.dragged) return;
    view.cursor?.place(point(press.start).map(Math.round));
    view.onClick?.(point(press.start));
  };
  surface.onpointercancel = (event) => presses.delete(event.pointerId);
  surface.onpointerleave = () => view.onHover?.(null);
  surface.onwheel = (event) => {
    event.preventDefault();
    const pixels = event.deltaMode === WheelEvent.DOM_DELTA_PIXEL ? event.deltaY : event.deltaY * 30;
    view.moveCamera((camera) => camera.zoom(Math.exp(-pixels / 450), ...pixel(event)));
  };
  surface.onkeydown = (event) => pressKey(view, event);
}

const distance = (a, b) => Math.hypot(a[0] - b[0], a[1] - b[1]);

function pinch(view, press, other, now) {
  press.dragged = other.dragged = true;
  const factor = distance(now, other.last) / Math.max(1, distance(press.last, other.last));
  view.moveCamera((camera) => camera.zoom(factor, ...other.last));
}

function pressKey(view, event) {
  if (view.cursor?.press(event)) return event.preventDefault();
  if (event.ctrlKey || event.metaKey || event.altKey) return;
  const arrow = ARROWS[event.key];
  if (arrow) view.moveCamera((camera) => camera.pan(arrow[0] * KEY_STEP, arrow[1] * KEY_STEP));
  else if (event.key === "+" || event.key === "=") view.moveCamera((camera) => camera.zoom(ZOOM_STEP));
  else if (event.key === "-") view.moveCamera((camera) => camera.zoom(1 / ZOOM_STEP));
  else if (event.key === "0") view.moveCamera((camera) => camera.fit());
  else return;
  event.preventDefault();
}
