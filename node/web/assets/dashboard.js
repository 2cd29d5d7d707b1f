// The live page: it joins the feed, the floor and the panels.
import { showAlarms } from "./alarms.js";
import { command, takeTokenFromAddress } from "./api.js";
import { byId, element, show } from "./dom.js";
import { follow } from "./feed.js";
import { FloorView } from "./floorview.js";
import { duration } from "./format.js";
import { GLYPHS } from "./glyphs.js";
import { showSelection } from "./inspector.js";
import { attachUpload, showJobs } from "./jobs.js";
import { LatencyPanel } from "./latency.js";
import { Model } from "./model.js";
import { showActivity, showRobots } from "./panels.js";
import { tell } from "./prompts.js";
import { Selection } from "./selection.js";
import { markStations, showChargers, showStations } from "./stations.js";
import { showStatus, showSummary } from "./summary.js";
import { Tools } from "./tools.js";
import { startViews, updateViews } from "./views.js";

const STALE_AFTER_MS = 2500;
// Text that changes faster than this cannot be read.
const PANEL_REFRESH_MS = 400;

export const view = new FloorView(Object.keys(GLYPHS).filter((name) => GLYPHS[name].label && !GLYPHS[name].marking));
const selection = new Selection(view, showPanels);
const tools = new Tools(view, selection);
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
  if (standby) showStandby();
  else if (stale) {
    showStatus("error", "✕", model ? "Stale" : "Not connected");
    show(byId("stale"), `No data for ${duration(age / 1000)}: ${trouble.message || "the node is not answering"}`);
  }
  if (!model || stale) return;
  showSummary(model);
  showAlarms(model, selection);
  showSelection(model, selection, tools);
  showStations(model, selection);
  showJobs(model, selection);
  showRobots(model, selection);
  showChargers(model, selection);
  latency.show(model, view.palette);
  showActivity(model);
  updateViews(model);
  view.redraw();
}

function showStandby() {
  const { leader = "", message } = trouble;
  showStatus("error", "✕", "Standby");
  if (/^https?:\/\//.test(leader)) show(byId("stale"), "This node is a standby. The leader is at ", element("a", { href: leader }, leader));
  else show(byId("stale"), message);
}

view.animate = () => view.scene.glide(performance.now());
view.marks = () => markStations(view.scene, tools.mark(selection.marks()));
// The button does what it says, even if someone else has just changed the state.
byId("pause").onclick = ({ target }) => command("POST", target.textContent.toLowerCase());
byId("find").onkeydown = ({ key, target }) => {
  const name = target.value.trim();
  if (key === "Enter" && name && view.scene && !selection.find(name)) tell(`No robot, shelf or location is named ${name}.`, "error");
};
startViews({ view, selection, may: () => true, refresh: showPanels });
attachUpload();
takeTokenFromAddress();
setInterval(showPanels, PANEL_REFRESH_MS);
follow(onFrame, (problem) => (trouble = problem));
