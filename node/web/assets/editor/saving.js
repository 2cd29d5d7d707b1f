// Saving the draft, and keeping unsaved work from being lost.
import { button, byId, element, show } from "../dom.js";
import { request } from "./server.js";
import { dismiss, tell } from "./work.js";

export class Saving {
  // The draft that is on disk, and the one that the page opened with.
  #saved;
  #opened;
  #queue = Promise.resolve();

  constructor(work, site) {
    Object.assign(this, { work, path: site.path, revision: site.revision });
    this.#opened = site.draft;
    this.#saved = site.is_new ? null : site.draft;
    work.watch(() => this.#showState());
    Object.assign(byId("save"), { onclick: () => this.save(), disabled: false });
    byId("path").textContent = site.path;
    addEventListener("beforeunload", (event) => {
      commitTyping();
      if (work.draft !== (this.#saved ?? this.#opened)) event.preventDefault();
    });
  }

  // Saves go one after the other, as each needs the revision of the last.
  save() {
    commitTyping();
    this.#queue = this.#queue.then(() => this.#send());
  }

  async #send() {
    const { draft } = this.work;
    try {
      const { revision, notes } = await request("save", { draft, revision: this.revision });
      [this.revision, this.#saved] = [revision, draft];
      if (notes) tell(`Saved. ${notes.join("\n")}`);
      else dismiss();
    } catch (error) {
      const ways = [button("Download my version", () => this.#download()), error.code === "conflict" && button("Open the one on disk", () => location.reload())];
      tell(`Not saved: ${error.message}`, "error", error.code && ways);
    }
    this.#showState();
  }

  async #download() {
    try {
      const href = URL.createObjectURL(new Blob([await request("text", { draft: this.work.draft })]));
      element("a", { href, download: this.path.split(/[\\/]/).pop() }).click();
    } catch (error) {
      tell(error.message, "error");
    }
  }

  #showState() {
    const isSaved = this.work.draft === this.#saved;
    show(byId("saved"), element("span", { class: isSaved ? "good" : "warning" }, isSaved ? "✓ Saved" : "● Not saved"));
    document.title = `${isSaved ? "" : "● "}${this.path} · CREST site editor`;
  }
}

// A field tells of its change only when it is left.
function commitTyping() {
  const field = document.activeElement;
  if (!byId("details").contains(field)) return;
  field.blur();
  field.focus();
}
