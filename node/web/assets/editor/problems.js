// What the server finds wrong with the draft, and what a simulation of it gives.
import { button, byId, element, show } from "../dom.js";
import { count, duration, plural } from "../format.js";
import { request } from "./server.js";
import { KINDS, anchorOf, thingOf } from "./site.js";

const RETRY_MS = 2000;
const sentence = (text) => text.replace(/^(?![\w-]*[./])\w/, (letter) => letter.toUpperCase());

export class Problems {
  // What to draw: { list: [{ text, is_warning, about, cell }], cutOff: [cells] }.
  list = [];
  cutOff = [];
  #asking = false;

  constructor(work, board, pen) {
    Object.assign(this, { work, board, pen });
    work.watch((changed) => changed && this.#check());
  }

  // One request is under way at a time, so on a large site the drafts between two answers are skipped.
  async #check() {
    byId("problems").ariaBusy = "true";
    if (this.#asking) return;
    this.#asking = true;
    for (let draft; draft !== this.work.draft; ) {
      draft = this.work.draft;
      try {
        const report = await request("check", { draft });
        if (draft === this.work.draft) this.#show(draft, report);
      } catch (error) {
        this.#show(draft, { problems: [{ text: error.message }] });
        if (error.code) continue;
        await new Promise((resolve) => setTimeout(resolve, RETRY_MS));
        draft = null;
      }
    }
    this.#asking = false;
    byId("problems").ariaBusy = null;
  }

  #show(draft, { problems = [], cut_off = [], kept_out = [] }) {
    this.list = problems.map((problem) => ({ ...problem, cell: problem.cell ?? (thingOf(draft, problem.about) && anchorOf(draft, problem.about)) }));
    this.cutOff = cut_off;
    const faults = problems.filter(({ is_warning }) => !is_warning);
    const verdict = faults.length ? `${faults.length > 20 ? "Over 20 problems" : plural(faults.length, "problem")}. You can save all the same.` : "✓ No problems";
    show(byId("verdict"), element("span", { class: faults.length ? "error" : "good" }, verdict));
    show(byId("problem-list"), this.list.map((problem) => this.#entry(problem)));
    this.board.setKeptOut(kept_out);
    this.board.redraw();
  }

  #entry({ text, is_warning, about, cell }) {
    const visit = () => {
      this.work.select(about);
      if (cell) this.pen.goTo(cell, 14);
      this.board.surface.focus();
    };
    const sign = element("b", { class: is_warning ? "warning" : "error", title: is_warning ? "Warning" : "Problem" }, is_warning ? "!" : "✕");
    return element("li", {}, sign, about || cell ? button(sentence(text), visit, "link") : element("span", {}, sentence(text)));
  }
}

const shellWord = (word) => (/^[\w./,=-]+$/.test(word) ? word : `'${word.replaceAll("'", "'\\''")}'`).replace(/^('?)-/, "$1./-");

export function attachTrials(work, path) {
  const say = (text, style) => show(byId("trial"), text && element("span", { class: style }, text));
  let latest;
  async function simulate(picks) {
    const trial = (latest = { draft: work.draft, picks });
    say("Simulating…", "muted");
    const outcome = await request("simulate", trial).then((result) => [describe(result, picks), "good"], (error) => [sentence(error.message), "error"]);
    if (trial === latest) say(...outcome);
  }
  byId("try-moves").onclick = () => simulate(false);
  byId("try-picks").onclick = () => simulate(true);
  work.watch((changed) => {
    if (!changed) return;
    const { draft } = work;
    latest = say("");
    byId("counts").textContent = Object.entries(KINDS).filter(([kind]) => draft[kind].length).map(([kind, one]) => plural(draft[kind].length, one, kind)).join(", ");
    const site = shellWord(path);
    const shift = draft.areas.some(({ name }) => name === "storage") ? " --picks 20m" : " --picks 20m --pick-return";
    byId("commands").textContent = `crest sim ${site}${draft.stations.length ? shift : ""}\ncrest run ${site} --sim`;
  });
}

function describe(result, picks) {
  const ending = `${plural(result.lifts, "lift")} and ${plural(result.collisions, "collision")}.`;
  if (picks) return `${plural(result.visits, "visit")} in ${duration(result.seconds)}, and ${count(Math.round(result.visits_per_hour))} an hour once warm. ${ending}`;
  if (result.moves === 0) return "No shelf has to move. Give one a goal, or simulate a shift.";
  return `${count(result.delivered)} of ${plural(result.moves, "shelf", "shelves")} delivered in ${duration(result.seconds)}. ${ending}`;
}
