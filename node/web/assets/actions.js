// The buttons that command the fleet, for the inspector and the alarms. Each is false if the user's role may not use it.
import { command, may, robotPath, send, shelfPath, stationPath } from "./api.js";
import { button, element } from "./dom.js";
import { sameCell } from "./floorview.js";
import { plural } from "./format.js";
import { ask, confirmed, tell } from "./prompts.js";
import { openView } from "./views.js";

const offer = (role, label, onclick) => may(role) && button(label, onclick);

// Sends a command, after a question if there is one, and says how it went.
async function order([method, path, body], outcome, question, answer) {
  if (question && !(await confirmed(question, answer))) return;
  if ((await command(method, path, body)) && outcome) tell(outcome);
}

const service = (name, value) => ["PUT", `${robotPath(name)}/service`, { service: value }];

export class Actions {
  constructor(view, tools) {
    Object.assign(this, { view, tools });
  }

  get #model() {
    return this.view.scene;
  }

  #describe(cell) {
    return this.#model.markings.describe(cell);
  }

  pause() {
    const verb = this.#model.paused ? "Resume" : "Pause";
    return offer("operator", `${verb} the fleet`, () => command("POST", verb.toLowerCase()));
  }

  takeOut(name) {
    const { parks, taken_out } = this.#model.robotsByName.get(name) ?? {};
    return !taken_out && offer("operator", "Take out", () => order(service(name, "out"), `${name} will put its shelf down and ${parks ? "park" : "go home"}.`));
  }

  putBack(name, label = "Put back") {
    return offer("operator", label, () => order(service(name, "in"), `${name} is back in service.`));
  }

  markRemoved(name) {
    const question = `Has ${name} been taken off the floor? Other robots will drive through the cells where it stood.`;
    return offer("operator", "Mark removed", () => order(service(name, "removed"), `${name} is marked as removed.`, question, "It is off the floor"));
  }

  deleteRobot(name) {
    return offer("admin", "Delete", () => order(["DELETE", robotPath(name)], `${name} is deleted.`, `Forget robot ${name}? Its name and its home will be free.`, "Forget it"));
  }

  sendTo(name) {
    const go = (to) => order(["PUT", `${robotPath(name)}/destination`, { to }], `${name} will put its shelf down and go to ${this.#describe(to)}.`);
    return offer("operator", "Send to", () => this.tools.askForCell(`Choose the cell to which ${name} should go, out of service.`, go));
  }

  setHome(name) {
    const set = (home) => order(["PUT", `${robotPath(name)}/home`, { home }], `${name} has its home on ${this.#describe(home)}.`);
    return offer("admin", "Set home", () => this.tools.askForCell(`Choose the new home of ${name}.`, set));
  }

  letPark(name) {
    return offer("admin", "Let it park", () => order(["PUT", `${robotPath(name)}/home`, { home: null }], `${name} has no home, and will park.`));
  }

  correctRobot(name) {
    return this.#correct(`robot ${name}`, robotPath(name));
  }

  correctShelf(name) {
    return this.#correct(`shelf ${name}`, shelfPath(name));
  }

  #correct(subject, path) {
    const correct = (at) =>
      order(["PUT", `${path}/position`, { at }], `The position of ${subject} is corrected.`, `Does ${subject} really stand on ${this.#describe(at)}? Robots will rely on it.`, "It stands there");
    return offer("operator", "Correct position", () => this.tools.askForCell(`Choose the cell where ${subject} really stands.`, correct));
  }

  correctFacing(name) {
    const correct = async () => {
      const side = await ask(`Shelf ${name} must be square to the grid. Does its front look east, north, west or south? North is up.`, "It faces that way", "text");
      if (side) await order(["PUT", `${shelfPath(name)}/facing`, { facing: side.trim().toLowerCase() }], `The facing of shelf ${name} is corrected.`);
    };
    return this.#model.markings.turnsShelves && offer("operator", "Correct facing", correct);
  }

  moveShelf(shelf) {
    return offer("operator", "Move", () => this.tools.startMove(shelf));
  }

  deleteShelf(name) {
    const question = `Has shelf ${name} been taken off the floor? Robots will carry other shelves through its cell.`;
    return offer("operator", "Delete", () => order(["DELETE", shelfPath(name)], `${name} is deleted.`, question, "It is off the floor"));
  }

  toggleCell(cell) {
    const verb = this.#model.closed.some((each) => sameCell(each, cell)) ? "Reopen" : "Close";
    return offer("operator", `${verb} cell`, () => command("POST", `cells/${verb.toLowerCase()}`, { cells: [cell] }));
  }

  reopenCells() {
    return offer("operator", "Reopen cells", () => this.tools.startCells());
  }

  addRobot(at) {
    return offer("admin", "Add a robot", () => this.#add("robot", "robots", at, " It starts once it reports from there."));
  }

  addShelf(at) {
    return offer("operator", "Add a shelf", () => this.#add("shelf", "shelves", at, ""));
  }

  async #add(kind, path, at, outcome) {
    const name = await ask(`What is the name of the new ${kind}, which stands on ${this.#describe(at)}?`, `Add the ${kind}`, "text");
    if (name) await order(["POST", path, { name, at }], `${name} is added.${outcome}`);
  }

  openStation(name) {
    return offer("operator", `Open ${name}`, () => order(["PUT", `${stationPath(name)}/service`, { open: true }], `Station ${name} is open.`));
  }

  cancelJob(id) {
    const question = `Cancel job ${id}? Shelves that are being carried will be put down, and the rest stay where they are.`;
    return offer("operator", `Cancel job ${id}`, () => order(["POST", `jobs/${id}/cancel`], `Job ${id} is cancelled.`, question, "Cancel the job"));
  }

  listJobs() {
    return offer("viewer", "List the jobs", () => openView("jobs"));
  }

  inspected({ robot, shelf }) {
    if (shelf) return this.#clear(`Inspected ${shelf}`, `shelf ${shelf}`, { shelf });
    const others = this.#model.alarms.filter((alarm) => alarm.kind === "contact_possible" && alarm.robot === robot).length - 1;
    return this.#clear(`Inspected ${robot}`, `robot ${robot}${others ? `, and the shelves of its ${plural(others, "other alarm")},` : ""}`, { robot });
  }

  allInspected() {
    return this.#clear("All inspected", "every shelf and robot with a contact alarm", { all: true });
  }

  #clear(label, subject, which) {
    return offer("operator", label, () => order(["POST", "inspections/clear", which], "", `Has ${subject} been inspected?`, "Clear the alarm"));
  }

  acknowledge(label, alarms) {
    return offer("operator", label, () => command("POST", "alarms/acknowledge", { alarms: alarms.map(({ alarm }) => alarm) }));
  }

  confirmStore() {
    const question = "Does every shelf stand where the floor shows it? Each robot is then taken where it reports, and work goes on.";
    return offer("admin", "Confirm the store", () => order(["POST", "store/confirm"], "", question, "Confirm"));
  }

  saveBackup() {
    return offer("admin", "Save a backup", () => download("backup", "crest-backup.json"));
  }

  // For an alarm that is mended outside the page, often by someone else.
  copyDetails({ kind, since, message, advice }) {
    const text = `${this.#model.site} at ${location.host}: ${kind} since ${since}\n${message}\n${advice ?? ""}`;
    return offer("viewer", "Copy details", async () => {
      try {
        await navigator.clipboard.writeText(text);
        tell("The details are copied.");
      } catch {
        // A page that is served without TLS has no clipboard.
        tell(`The browser did not copy this, so select it here:\n${text}`, "error");
      }
    });
  }
}

// The answer is saved as it came: parsing it would round its 64-bit numbers. Resolves to the response, if it was saved.
export async function download(path, name) {
  const response = await send(`api/v1/${path}`, {}).catch(() => null);
  if (!response?.ok) return tell((await response?.json().catch(() => null))?.message ?? "The node did not answer.", "error");
  const href = URL.createObjectURL(await response.blob());
  element("a", { href, download: name }).click();
  URL.revokeObjectURL(href);
  return response;
}
