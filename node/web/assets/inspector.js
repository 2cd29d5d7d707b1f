// The panel for the chosen robot, shelf or cell, with what can be done to it.
import { command, robotPath, shelfPath } from "./api.js";
import { button, byId, element, show } from "./dom.js";
import { cellOf, sameCell } from "./floorview.js";
import { count, plural, stateText } from "./format.js";
import { ask, confirmed, tell } from "./prompts.js";

export function showSelection(model, selection, tools) {
  const panel = describe(model, selection, tools);
  byId("selection").hidden = !panel;
  if (!panel) return;
  const fact = ([name, ...value]) => [element("dt", {}, name), element("dd", {}, value)];
  show(
    byId("selection"),
    element("div", { class: "row" }, element("h2", {}, panel.kind), element("strong", { class: "grow clip" }, panel.title), button("Close", () => selection.choose(null))),
    element("dl", { class: "facts" }, panel.facts.filter(Boolean).map(fact)),
    element("div", { class: "row wrap" }, panel.actions),
  );
}

function describe(model, selection, tools) {
  if (selection.robot) return describeRobot(selection.robot, selection, tools);
  if (selection.shelf) return describeShelf(selection.shelf, selection, tools);
  return selection.chosen?.kind === "cell" ? describeCell(selection.chosen.cell, model) : null;
}

function describeRobot(robot, selection, tools) {
  const { route, waitChain } = selection;
  const { markings } = selection.view.scene;
  const chain = waitChain.map((other, index) => [index > 0 && ", which waits for ", selection.link("robot", other.name)]);
  return {
    kind: "Robot",
    title: robot.name,
    facts: [
      ["State", stateText(robot.state), robot.detail && `: ${robot.detail}`],
      ["At", markings.describe(cellOf([robot.x, robot.y]))],
      ["Home", robot.parks ? "none, it parks" : markings.describe(robot.home)],
      robot.sent && ["Sent to", markings.describe(robot.sent_to)],
      ["Load", robot.load ? selection.link("shelf", robot.load) : "none"],
      robot.battery >= 0 && ["Battery", `${robot.battery}%`, robot.charger && `, with charger ${robot.charger}`],
      ["Route", route?.route.length > 1 ? `${plural(route.route.length - 1, "cell")}, ${Math.max(route.cleared - 1, 0)} cleared` : "none"],
      ["Waits for", chain.length ? [chain, ` (${stateText(waitChain.at(-1).state).toLowerCase()})`] : "nobody"],
    ],
    actions: robotActions(robot, markings, tools),
  };
}

function robotActions({ name, state, parks, sent }, markings, tools) {
  const path = robotPath(name);
  const put = async (what, body, outcome) => (await command("PUT", `${path}/${what}`, body)) && tell(`${name} ${outcome}.`);
  const setService = (service, outcome) => put("service", { service }, outcome);
  const removed = state === "removed";
  const removal = `Has ${name} been taken off the floor? Other robots will drive through the cells where it stood.`;
  const send = (to) => put("destination", { to }, `will put its shelf down and go to ${markings.describe(to)}`);
  const setHome = (home) => put("home", { home }, home ? `has its home on ${markings.describe(home)}` : "has no home, and will park");
  return [
    state === "out_of_service" || removed || sent
      ? button("Put back", () => setService("in", "is back in service"))
      : button("Take out", () => setService("out", `will put its shelf down and ${parks ? "park" : "go home"}`)),
    removed
      ? deleteButton(`Forget robot ${name}? Its name and its home will be free.`, "Forget it", path, name)
      : button("Mark removed", async () => (await confirmed(removal, "It is off the floor")) && setService("removed", "is marked as removed")),
    correctionButton(`robot ${name}`, path, markings, tools),
    !removed && button("Send to", () => tools.askForCell(`Click the cell to which ${name} should go, out of service.`, send)),
    button("Set home", () => tools.askForCell(`Click the new home of ${name}.`, setHome)),
    markings.hasParking && !parks && button("Let it park", () => setHome(null)),
  ];
}

function describeShelf(shelf, selection, tools) {
  const { markings } = selection.view.scene;
  const { name, area } = shelf;
  const goal = [markings.hasGoal(shelf) && markings.describe(shelf.goal), area && `area ${area}`, shelf.job > 0 && `in job ${shelf.job}`];
  const removal = `Has shelf ${name} been taken off the floor? Robots will carry other shelves through its cell.`;
  return {
    kind: "Shelf",
    title: name,
    facts: [
      ["State", stateText(shelf.state), shelf.reason && `: ${shelf.reason}`],
      shelf.robot ? ["Held by", selection.link("robot", shelf.robot)] : ["At", markings.describe(shelf.at)],
      ["Goal", goal.filter(Boolean).join(", ")],
      shelf.station && ["Next visit", shelf.station],
      shelf.visited > 0 && ["Visits", count(shelf.visited)],
      markings.turnsShelves && ["Front to", shelf.facing ?? "east"],
    ],
    actions: [
      button("Move", () => tools.startMove(shelf)),
      correctionButton(`shelf ${name}`, shelfPath(name), markings, tools),
      markings.turnsShelves && button("Correct facing", () => correctFacing(name)),
      deleteButton(removal, "It is off the floor", shelfPath(name), name),
    ],
  };
}

async function correctFacing(name) {
  const side = await ask(`Shelf ${name} must be square to the grid. Does its front look east, north, west or south? North is up.`, "It faces that way", "text");
  if (side && (await command("PUT", `${shelfPath(name)}/facing`, { facing: side.trim().toLowerCase() }))) tell(`The facing of shelf ${name} is corrected.`);
}

function deleteButton(question, answer, path, name) {
  return button("Delete", async () => (await confirmed(question, answer)) && (await command("DELETE", path)) && tell(`${name} is deleted.`));
}

function correctionButton(subject, path, markings, tools) {
  const correct = async (at) => {
    if (!(await confirmed(`Does ${subject} really stand on ${markings.describe(at)}? Robots will rely on it.`, "It stands there"))) return;
    if (await command("PUT", `${path}/position`, { at })) tell(`The position of ${subject} is corrected.`);
  };
  return button("Correct position", () => tools.askForCell(`Click the cell where ${subject} really stands.`, correct));
}

function describeCell(cell, { closed, markings }) {
  const isClosed = closed.some((each) => sameCell(each, cell));
  const title = markings.describe(cell);
  const notes = markings.notes(cell);
  const add = (kind, path, outcome) => async () => {
    const name = await ask(`What is the name of the new ${kind}, which stands on ${title}?`, `Add the ${kind}`, "text");
    if (name && (await command("POST", path, { name, at: cell }))) tell(`${name} is added.${outcome}`);
  };
  return {
    kind: "Cell",
    title,
    facts: [["State", isClosed ? "Closed" : "Open"], notes.length > 0 && ["Marked", notes.join("; ")]],
    actions: [
      button(isClosed ? "Reopen cell" : "Close cell", () => command("POST", isClosed ? "cells/reopen" : "cells/close", { cells: [cell] })),
      button("Add a robot", add("robot", "robots", " It starts once it reports from there.")),
      button("Add a shelf", add("shelf", "shelves", "")),
    ],
  };
}
