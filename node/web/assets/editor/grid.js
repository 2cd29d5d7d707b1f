// The panel that lays the grid over a map, and the map's picture under the floor.
import { byId, element, show } from "../dom.js";
import { fetchPicture, hasPicture, request } from "./server.js";
import { Refusal, mapAllSpots, shiftArea, shiftSpot, sizeOf } from "./site.js";
import { tell } from "./work.js";

const MOST_CELLS = 4096 * 1024;
const degrees = (yaw) => Number(((yaw * 180) / Math.PI).toFixed(6));

export function attachGrid(work, board, maps) {
  const form = byId("grid-form");
  const pictures = new Map();
  const pictureOf = (map) => {
    if (hasPicture(map) && !pictures.has(map)) pictures.set(map, fetchPicture(map));
    const forget = (error) => {
      pictures.delete(map);
      throw error;
    };
    return pictures.get(map)?.catch(forget) ?? null;
  };
  show(form.elements.map, element("option", { value: "" }, "None"), maps.map((value) => element("option", { value }, value)));
  form.onsubmit = async (event) => {
    event.preventDefault();
    if (form.ariaBusy) return;
    form.ariaBusy = "true";
    try {
      await lay(work, form, event.submitter?.name, pictureOf);
    } catch (error) {
      tell(error.message, "error");
    }
    form.ariaBusy = null;
  };
  form.onchange = () => showButtons(form);
  let shown = {};
  work.watch(() => {
    const { draft } = work;
    const isLaidAlike = draft.map === shown.map && draft.frame === shown.frame;
    if (!isLaidAlike || String(Object.values(sizeOf(draft))) !== String(Object.values(sizeOf(shown)))) fillIn(form, draft);
    shown = draft;
    if (!isLaidAlike) showMap(draft, board, pictureOf, () => shown.map === draft.map && shown.frame === draft.frame);
  });
}

function showButtons({ elements: { map, best, retrace } }) {
  best.disabled = !hasPicture(map.value);
  retrace.disabled = !map.value;
}

function fillIn(form, draft) {
  const { pitch, x, y, yaw } = draft.frame;
  const { width, height } = sizeOf(draft);
  for (const [name, value] of Object.entries({ map: draft.map, pitch, x, y, turn: degrees(yaw), width, height })) form.elements[name].value = value;
  byId("grid-summary").textContent = `${width} × ${height} cells of ${pitch} m`;
  showButtons(form);
}

async function showMap({ map, frame }, board, pictureOf, isCurrent) {
  let [picture, doubts] = [null, []];
  try {
    picture = await pictureOf(map);
    if (isCurrent()) board.setPicture(picture);
    doubts = picture ? await request("doubts", { laying: { map, frame } }) : [];
  } catch (error) {
    doubts = [error.message];
    if (isCurrent()) board.setPicture(picture);
  }
  if (isCurrent()) show(byId("doubts"), doubts?.map((text) => element("li", {}, text)));
}

async function lay(work, form, action, pictureOf) {
  const old = work.draft;
  const [pitch, x, y, turn, width, height] = ["pitch", "x", "y", "turn", "width", "height"].map((name) => form.elements[name].valueAsNumber);
  const map = form.elements.map.value;
  // Degrees are rounded for show, which must not turn a grid that was left alone.
  const frame = { pitch, x, y, yaw: turn === degrees(old.frame.yaw) ? old.frame.yaw : (turn * Math.PI) / 180 };
  const moved = Object.keys(frame).some((key) => frame[key] !== old.frame[key]);
  const isNewMap = map !== old.map;
  // Under a floor that has walls of its own, a new map is only a picture.
  const startsOver = isNewMap && (old.follows_map || !hasPicture(map) || !old.grid.some((row) => row.includes("@")));
  // The old origin means nothing on another map, but one that was typed with it does.
  const fit = hasPicture(map) && (action === "best" || (action === "apply" && startsOver && x === old.frame.x && y === old.frame.y));
  let floor = { map, frame, grid: old.grid, follows_map: old.follows_map && !isNewMap, implied_origin: old.implied_origin && !moved };
  if (map && (action !== "apply" || startsOver || (moved && hasPicture(map)))) {
    const yaw = fit ? frame.yaw - (await pictureOf(map)).frame.yaw : frame.yaw;
    floor = await request("lay", { laying: { map, fit, frame: { ...frame, yaw } } });
  }
  // A size that was left alone follows the map.
  const [was, laid] = [sizeOf(old), sizeOf(floor)];
  floor.grid = resized(floor.grid, width === was.width ? laid.width : width, height === was.height ? laid.height : height, map ? "@" : ".");
  work.edit((draft) => relaid(draft, floor));
}

// The origin stays, so rows come and go at the top, and columns on the right.
function resized(rows, width, height, symbol) {
  if (width * height > MOST_CELLS) throw new Refusal(`A floor has at most ${MOST_CELLS.toLocaleString("en")} cells.`);
  return Array.from({ length: height }, (_, y) => (rows[y + rows.length - height] ?? "").slice(0, width).padEnd(width, symbol));
}

// While cells keep their size and direction, things keep their place on the map. Otherwise they keep their cells' numbers.
function relaid(draft, floor) {
  const [old, { frame }] = [draft.frame, floor];
  let by = [0, floor.grid.length - draft.grid.length];
  if (hasPicture(floor.map) && floor.map === draft.map && frame.pitch === old.pitch && frame.yaw === old.yaw) {
    const [east, north, cos, sin] = [(old.x - frame.x) / frame.pitch, (old.y - frame.y) / frame.pitch, Math.cos(frame.yaw), Math.sin(frame.yaw)];
    by = [Math.round(east * cos + north * sin), by[1] - Math.round(north * cos - east * sin)];
  } else if (floor.map !== draft.map || (hasPicture(floor.map) && (frame.pitch !== old.pitch || frame.yaw !== old.yaw))) by = [0, 0];
  const shifted = by.some(Boolean) ? { ...mapAllSpots(draft, shiftSpot(by)), areas: draft.areas.map((area) => shiftArea(area, by)) } : draft;
  return { ...shifted, ...floor };
}
