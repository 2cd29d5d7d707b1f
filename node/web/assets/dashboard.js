// The live page: it joins the feed, the floor and the panels.
import { Actions } from "./actions.js";
import { showAlarms } from "./alarms.js";
import { command, may, takeTokenFromAddress } from "./api.js";
import { byId, element, show } from "./dom.js";
import { follow } from "./feed.js";
import { FloorView } from "./floorview.js";
import { duration } from "./format.js";
import { GLYPHS } from "./glyphs.js";
import { addHeatMaps } from "./heat.js";
import { addHistory } from "./history.js";
import { showSelection } from "./inspector.js";
import { attachUpload, showJobs } from "./jobs.js";
import { LatencyPanel } from "./latency.js";
import { addLists } from "./lists.js";
import { Model } from "./model.js";
import { showActivity, showRobots } from "./panels.js";
import { attachReplay } from "./past.js";
import { Selection } from "./selection.js";
import { addShift } from "./shift.js";
import { markStations, showChargers, showStations } from "./stations.js";
import { showStatus, showSummary } from "./summary.js";
import { Tools, showLiveFloor } from "./tools.js";
import { startViews, updateViews } from "./views.js";

const STALE_AFTER_MS = 2500;
// Text that changes faster than this cannot be read.
const PANEL_REFRESH_MS = 400;

export const view = new FloorView(Object.keys(GLYPHS).filter((name) => GLYPHS[name].label && !GLYPHS[name].marking));
const selection = new Selection(view, showPanels, showLiveFloor);
const tools = new Tools(view, selection);
const actions = new Actions(view, tools);
const latency = new LatencyPanel();
let trouble = {};

function onFrame(frame) {
  const now = performance.now();
  const model = frame.floor ? new Model(frame) : view.scene;
  const wasPaused = model.paused;
  if (model.apply(frame, now)) view.redrawGround();
  if (frame.floor) view.setScene(model);
  if (frame.poses || frame.robots || frame.gone_robots || frame.stations) view.redraw();
  trouble = {};
  selection.refreshRoute(now);
  if (model.paused !== wasPaused) showPanels();
}

function showPanels() {
  const model = view.scene;
  const age = performance.now() - (model?.received ?? 0);
  const standby = trouble.code === "standby";
  const stale = standby || age > STALE_AFTER_MS;
  document.body.classList.toggle("stale", stale);
  byId("stale").hidden = !stale;
  if (standby) showStandby(model);
  else if (stale) {
    showStatus("error", "✕", model ? "Stale" : "Not connected");
    show(byId("stale"), `No data for ${duration(age / 1000)}: ${trouble.message || "the node is not answering"}`, successors(model));
  }
  if (!model || stale) return;
  showSummary(model);
  byId("pause").hidden = byId("upload").hidden = !may("operator");
  tools.offerByRole();
  showAlarms(model, selection, actions);
  showSelection(model, selection, actions);
  showStations(model, selection);
  showJobs(model, selection);
  showRobots(model, selection);
  showChargers(model, selection);
  latency.show(model, view.palette);
  showActivity(model);
  updateViews(model);
  view.redraw();
}

function showStandby(model) {
  const { leader, message } = trouble;
  showStatus("error", "✕", "Standby");
  if (leader) show(byId("stale"), "This node is a standby. The leader is at ", nodeLink(leader));
  else show(byId("stale"), message, successors(model));
}

// A node that has died cannot say who leads, but it did say who would.
function successors(model) {
  const links = [...new Set(model?.standbys)].filter((address) => address !== location.origin).map((address, index) => [index > 0 && " or ", nodeLink(address)]);
  return links.length > 0 && element("small", {}, "If this node has failed, the leader is now at ", links);
}

const nodeLink = (address) => (/^https?:\/\//.test(address) ? element("a", { href: address }, address) : address);

view.animate = () => view.scene.glide(performance.now());
view.marks = () => markStations(view.scene, tools.mark(selection.marks()));
// The button does what it says, even if someone else has just changed the state.
byId("pause").onclick = ({ target }) => command("POST", target.textContent.toLowerCase());
startViews({ view, selection, may, refresh: showPanels });
addLists(actions);
addHistory();
addShift();
addHeatMaps();
attachReplay(view);
attachUpload();
takeTokenFromAddress();
setInterval(showPanels, PANEL_REFRESH_MS);
follow(onFrame, (problem) => (trouble = problem));
