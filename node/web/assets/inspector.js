// The panel for the chosen robot, shelf or cell, with what can be done to it.
import { command, robotPath, shelfPath } from "./api.js";
import { button, byId, element, show } from "./dom.js";
import { cellOf, sameCell } from "./floorview.js";
import { cellText, plural, stateText } from "./format.js";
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
  const chain = waitChain.map((other, index) => [index > 0 && ", which waits for ", selection.link("robot", other.name)]);
  const inService = robot.state !== "out_of_service" && robot.state !== "removed";
  const removal = `Has ${robot.name} been taken off the floor? Other robots will drive through the cells where it stood.`;
  return {
    kind: "Robot",
    title: robot.name,
    facts: [
      ["State", stateText(robot.state), robot.detail && `: ${robot.detail}`],
      ["At", `${cellText(cellOf([robot.x, robot.y]))}, home ${cellText(robot.home)}`],
      ["Load", robot.load ? selection.link("shelf", robot.load) : "none"],
      ["Route", route?.route.length > 1 ? `${plural(route.route.length - 1, "cell")}, ${Math.max(route.cleared - 1, 0)} cleared` : "none"],
      ["Waits for", chain.length ? [chain, ` (${stateText(waitChain.at(-1).state).toLowerCase()})`] : "nobody"],
    ],
    actions: [
      inService
        ? button("Take out", () => setService(robot, "out", "will put its shelf down and go home"))
        : button("Put back", () => setService(robot, "in", "is back in service")),
      robot.state !== "removed" &&
        button("Mark removed", async () => (await confirmed(removal, "It is off the floor")) && setService(robot, "removed", "is marked as removed")),
      correctionButton(`robot ${robot.name}`, robotPath(robot.name), tools),
    ],
  };
}

async function setService(robot, service, outcome) {
  if (await command("PUT", `${robotPath(robot.name)}/service`, { service })) tell(`${robot.name} ${outcome}.`);
}

function describeShelf(shelf, selection, tools) {
  return {
    kind: "Shelf",
    title: shelf.name,
    facts: [
      ["State", stateText(shelf.state), shelf.reason && `: ${shelf.reason}`],
      shelf.robot ? ["Held by", selection.link("robot", shelf.robot)] : ["At", cellText(shelf.at)],
      ["Goal", cellText(shelf.goal), shelf.job > 0 && `, in job ${shelf.job}`],
    ],
    actions: [button("Move", () => tools.startMove(shelf)), correctionButton(`shelf ${shelf.name}`, shelfPath(shelf.name), tools)],
  };
}

function correctionButton(subject, path, tools) {
  const correct = async (at) => {
    if (!(await confirmed(`Does ${subject} really stand on ${cellText(at)}? Robots will rely on it.`, "It stands there"))) return;
    if (await command("PUT", `${path}/position`, { at })) tell(`The position of ${subject} is corrected.`);
  };
  return button("Correct position", () => tools.askForCell(`Click the cell where ${subject} really stands.`, correct));
}

function describeCell(cell, model) {
  const closed = model.closed.some((each) => sameCell(each, cell));
  const addRobot = async () => {
    const name = await ask(`What is the name of the new robot, whose home is ${cellText(cell)}?`, "Add the robot", "text");
    if (name && (await command("POST", "robots", { name, home: cell }))) tell(`${name} is added. It starts once it reports from its home.`);
  };
  return {
    kind: "Cell",
    title: cellText(cell),
    facts: [["State", closed ? "Closed" : "Open"]],
    actions: [
      button(closed ? "Reopen cell" : "Close cell", () => command("POST", closed ? "cells/reopen" : "cells/close", { cells: [cell] })),
      button("Add a robot", addRobot),
    ],
  };
}
