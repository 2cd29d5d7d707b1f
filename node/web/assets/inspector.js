// The panel for the chosen robot, shelf or cell, with what can be done to it.
import { button, byId, element, show } from "./dom.js";
import { cellOf, sameCell } from "./floorview.js";
import { count, plural, stateText } from "./format.js";

export function showSelection(model, selection, act) {
  const panel = describe(model, selection, act);
  byId("selection").hidden = !panel;
  if (!panel) return;
  const fact = ([name, ...value]) => [element("dt", {}, name), element("dd", {}, value)];
  show(
    byId("selection"),
    element("div", { class: "row" }, element("h2", {}, panel.kind), element("strong", { class: "grow clip" }, panel.title), button("Close", () => selection.choose(null))),
    element("dl", { class: "facts" }, panel.facts.filter(Boolean).map(fact)),
    panel.actions.some(Boolean) && element("div", { class: "row wrap" }, panel.actions),
  );
}

function describe(model, selection, act) {
  if (selection.robot) return describeRobot(selection.robot, selection, act);
  if (selection.shelf) return describeShelf(selection.shelf, selection, act);
  return selection.chosen?.kind === "cell" ? describeCell(selection.chosen.cell, model, act) : null;
}

function describeRobot(robot, selection, act) {
  const { route, waitChain } = selection;
  const { markings } = selection.view.scene;
  const chain = waitChain.map((other, index) => [index > 0 && ", which waits for ", selection.link("robot", other.name)]);
  return {
    kind: "Robot",
    title: robot.name,
    facts: [
      ["State", stateText(robot.state), robot.detail && `: ${robot.detail}`],
      robot.taken_out && robot.state !== "out_of_service" && ["Service", element("b", { class: "warning" }, "Taken out"), `; it will ${stillToDo(robot)}`],
      ["At", markings.describe(cellOf([robot.x, robot.y]))],
      ["Home", robot.parks ? "none, it parks" : markings.describe(robot.home)],
      robot.sent && ["Sent to", markings.describe(robot.sent_to)],
      ["Load", robot.load ? selection.link("shelf", robot.load) : "none"],
      robot.battery >= 0 && ["Battery", `${robot.battery}%`, robot.charger && `, with charger ${robot.charger}`],
      ["Route", route?.route.length > 1 ? `${plural(route.route.length - 1, "cell")}, ${Math.max(route.cleared - 1, 0)} cleared` : "none"],
      ["Waits for", chain.length ? [chain, ` (${stateText(waitChain.at(-1).state).toLowerCase()})`] : "nobody"],
    ],
    actions: robotActions(robot, markings, act),
  };
}

const stillToDo = ({ load, sent, parks }) => `${load ? "put its shelf down and " : ""}${sent ? "go where it was sent" : parks ? "park" : "go home"}`;

function robotActions({ name, state, parks, taken_out }, markings, act) {
  const removed = state === "removed";
  return [
    taken_out || removed ? act.putBack(name) : act.takeOut(name),
    removed ? act.deleteRobot(name) : act.markRemoved(name),
    act.correctRobot(name),
    !removed && act.sendTo(name),
    act.setHome(name),
    markings.hasParking && !parks && act.letPark(name),
  ];
}

function describeShelf(shelf, selection, act) {
  const { markings } = selection.view.scene;
  const { name, area } = shelf;
  const goal = [markings.hasGoal(shelf) && markings.describe(shelf.goal), area && `area ${area}`, shelf.job > 0 && `in job ${shelf.job}`];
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
    actions: [act.moveShelf(shelf), act.correctShelf(name), act.correctFacing(name), act.deleteShelf(name)],
  };
}

function describeCell(cell, { closed, markings }, act) {
  const notes = markings.notes(cell);
  return {
    kind: "Cell",
    title: markings.describe(cell),
    facts: [["State", closed.some((each) => sameCell(each, cell)) ? "Closed" : "Open"], notes.length > 0 && ["Marked", notes.join("; ")]],
    actions: [act.toggleCell(cell), act.addRobot(cell), act.addShelf(cell)],
  };
}
