// The panel of alarms, where a person also says that shelves have been inspected, or that a restored store is right.
import { command } from "./api.js";
import { button, byId, element, show } from "./dom.js";
import { count, plural } from "./format.js";
import { confirmed } from "./prompts.js";

const SHOWN_ALARMS = 50;

export function showAlarms(model, selection) {
  const { alarms } = model;
  const contacts = alarms.filter(isContact);
  const entries = groupContacts(alarms).slice(0, SHOWN_ALARMS);
  show(
    byId("alarms"),
    element(
      "div",
      { class: "row" },
      element("h2", { class: "grow" }, "Alarms"),
      contacts.length > 1 && clearButton("All inspected", "every shelf and robot with a contact alarm", { all: true }),
      alarms.length ? element("b", { class: "error" }, count(alarms.length)) : element("span", { class: "good" }, "✓ None"),
    ),
    alarms.length > 0 && element("ul", {}, entries.map((group) => entry(group, contacts, selection))),
  );
}

const isContact = (alarm) => alarm.kind === "contact_possible";

// The shelves of one contact share its message, which is shown once.
function groupContacts(alarms) {
  const groups = new Map();
  for (const alarm of alarms) {
    const key = isContact(alarm) ? alarm.message : alarm;
    if (!groups.has(key)) groups.set(key, []);
    groups.get(key).push(alarm);
  }
  return [...groups.values()];
}

function entry(group, contacts, selection) {
  const [alarm] = group;
  const locate = selection.locator(alarm);
  return element(
    "li",
    {},
    element("div", { class: "row" }, element("span", { class: "grow" }, element("span", { class: "error" }, "▲ "), alarm.message), locate && button("Show", locate)),
    isContact(alarm) && element("div", { class: "row wrap" }, group.map((each) => inspectedButton(each, contacts))),
    alarm.kind === "store_restored" && element("div", { class: "row" }, button("Confirm the store", confirmStore)),
  );
}

async function confirmStore() {
  const question = "Does every shelf stand where the floor shows it? Each robot is then taken where it reports, and work goes on.";
  return (await confirmed(question, "Confirm")) && command("POST", "store/confirm");
}

function inspectedButton({ robot, shelf }, contacts) {
  if (shelf) return clearButton(`Inspected ${shelf}`, `shelf ${shelf}`, { shelf });
  const others = contacts.filter((alarm) => alarm.robot === robot).length - 1;
  return clearButton(`Inspected ${robot}`, `robot ${robot}${others ? `, and the shelves of its ${plural(others, "other alarm")},` : ""}`, { robot });
}

function clearButton(label, subject, which) {
  return button(label, async () => (await confirmed(`Has ${subject} been inspected?`, "Clear the alarm")) && command("POST", "inspections/clear", which));
}
