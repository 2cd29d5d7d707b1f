// The draft in hand, with what is selected, what can be undone, and what the user is told.
import { button, byId, element, show } from "../dom.js";
import { Refusal, thingOf } from "./site.js";

const MOST_UNDONE = 500;
const PASSING_MS = 6000;

export class Work {
  draft = null;
  selection = null;
  past = [];
  future = [];
  #listeners = [];

  // A listener is called after each change, and told whether the draft is another.
  watch(listener) {
    this.#listeners.push(listener);
  }

  start(draft) {
    this.#enter({ draft, selection: null });
  }

  // change returns the next draft, or refuses. choose may return what to select in it.
  edit(change, choose = () => this.selection) {
    try {
      const draft = change(this.draft);
      if (draft === this.draft) return;
      this.past = [...this.past.slice(1 - MOST_UNDONE), this.#present];
      this.future = [];
      this.#enter({ draft, selection: choose(draft) });
    } catch (error) {
      if (!(error instanceof Refusal)) throw error;
      tell(error.message, "warning");
      this.#enter(this.#present);
    }
  }

  select(selection) {
    this.#enter({ draft: this.draft, selection });
  }

  undo() {
    this.#travel(this.past, this.future);
  }

  redo() {
    this.#travel(this.future, this.past);
  }

  #travel(from, to) {
    if (from.length === 0) return;
    to.push(this.#present);
    this.#enter(from.pop());
  }

  get #present() {
    return { draft: this.draft, selection: this.selection };
  }

  #enter({ draft, selection }) {
    const changed = draft !== this.draft;
    this.draft = draft;
    this.selection = thingOf(draft, selection) ? selection : null;
    for (const listener of this.#listeners) listener(changed);
  }
}

let dismissal;

// A warning passes by itself. Anything else stays until it is dismissed or replaced.
export function tell(text, style, ...actions) {
  const box = byId("message");
  show(box, element("span", { class: style }, text), actions, style !== "warning" && button("Dismiss", dismiss));
  box.hidden = false;
  clearTimeout(dismissal);
  if (style === "warning") dismissal = setTimeout(dismiss, PASSING_MS);
}

export function dismiss() {
  if (byId("message").contains(document.activeElement)) byId("floor").focus();
  byId("message").hidden = true;
}
