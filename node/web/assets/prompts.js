// Questions to the operator, and the outcome of what they did.
import { button, byId, element, show } from "./dom.js";

const GOOD_NEWS_MS = 4000;
let dismissal;

// Resolves to null if the operator backs out, and otherwise to what they typed. With no input type it only confirms.
export function ask(question, action, inputType) {
  const dialog = byId("question");
  if (dialog.open) return Promise.resolve(null);
  const input = Object.assign(byId("answer"), { type: inputType ?? "text", value: "", hidden: !inputType, disabled: !inputType });
  dialog.querySelector("label").textContent = question;
  byId("agree").textContent = action;
  dialog.returnValue = "no";
  dialog.showModal();
  return new Promise((resolve) => {
    dialog.onclose = () => resolve(dialog.returnValue === "yes" ? input.value : null);
  });
}

export const confirmed = async (question, action) => (await ask(question, action)) !== null;

// An error stays until it is dismissed or replaced.
export function tell(text, severity = "good") {
  const box = byId("message");
  const dismiss = () => (box.hidden = true);
  show(box, element("span", { class: severity }, severity === "error" ? "✕ " : "✓ ", text), button("Dismiss", dismiss));
  box.hidden = false;
  clearTimeout(dismissal);
  if (severity !== "error") dismissal = setTimeout(dismiss, GOOD_NEWS_MS);
}
