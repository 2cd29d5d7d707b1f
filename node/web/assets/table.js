// Tables that draw one page of rows, however many there are.
//
// A column is { title, text(item), value(item), cell(item), style }. text is what is searched, value what is sorted
// and cell what is drawn; the last two default to text.
import { button, element, show } from "./dom.js";
import { count } from "./format.js";

export const PAGE_ROWS = 50;
// Rows keep their places for this long after the pointer has moved over them, so that a click meets the row it was aimed at.
const HOLD_MS = 4000;
// Searching and sorting again may take this share of the time.
const SORTING_SHARE = 0.02;

// A text whose order is that of people: "s9" comes before "s10".
const natural = (text) => text.toLowerCase().replace(/\d+/g, (digits) => digits.padStart(12, "0"));
const textOf = (column, item) => String(column.text(item) || "");

export function tableRow(columns, item, actions) {
  const cell = (column, index) =>
    element(index ? "td" : "th", { scope: !index && "row", class: column.style, "data-label": column.title }, (column.cell ?? column.text)(item) || "");
  return element("tr", {}, columns.map(cell), element("td", { class: "actions" }, element("div", {}, actions)));
}

export function tableHead(columns, heading = ({ title }) => element("th", { scope: "col" }, title)) {
  return element("tr", {}, columns.map(heading), element("th", { scope: "col" }, element("span", { class: "unseen" }, "Actions")));
}

// A button that keeps the focus when there is no further page.
export function pageButton(label, enabled, turn) {
  return Object.assign(button(label, () => enabled && turn()), { ariaDisabled: !enabled });
}

export class LiveTable {
  #search = element("input", { type: "search", class: "grow" });
  #head = element("thead");
  #body = element("tbody");
  #extent = element("p", { class: "muted" });
  #pager = element("div", { class: "row" });
  #scroller;
  #items = [];
  #matches = [];
  #page = 0;
  #sort = null;
  #sortIsDue = 0;

  // what names the rows, in the plural. find(item) returns the item as it is now, or nothing if it is gone.
  // rank(item), if given, orders the rows until a column is chosen.
  constructor({ what, columns, actions, find, rank }) {
    Object.assign(this, { what, columns, actions, find, rank });
    this.#sort = rank ? null : { column: columns[0], sign: 1 };
    Object.assign(this.#search, { placeholder: `Search ${what}`, ariaLabel: `Search ${what}`, oninput: () => this.#restart() });
    this.#body.onpointermove = this.#body.onpointerdown = () => (this.#sortIsDue = performance.now() + HOLD_MS);
    this.#scroller = element("div", { class: "scroller" }, element("table", { class: "records", "aria-label": what }, this.#head, this.#body));
    this.element = element("div", { class: "listing" }, element("div", { class: "row wrap" }, this.#search, this.#extent, this.#pager), this.#scroller);
  }

  // The next update is not held back.
  wake() {
    this.#sortIsDue = 0;
  }

  update(items) {
    this.#items = items;
    if (performance.now() >= this.#sortIsDue && !this.#body.querySelector(":focus-visible")) this.#arrange();
    this.#draw();
  }

  #restart() {
    this.#arrange();
    this.#turnTo(0);
    // Only what the user has asked for is read out, since the count of a busy floor never rests.
    this.#extent.ariaLive = "polite";
    setTimeout(() => (this.#extent.ariaLive = "off"), 1000);
  }

  #turnTo(page) {
    this.#page = page;
    this.#scroller.scrollTop = 0;
    this.#draw();
  }

  #arrange() {
    const began = performance.now();
    const words = this.#search.value.toLowerCase().split(/\s+/).filter(Boolean);
    const matches = (item) => words.every((word) => this.columns.some((column) => textOf(column, item).toLowerCase().includes(word)));
    const { column, sign } = this.#sort ?? { column: { value: this.rank }, sign: 1 };
    const keyed = this.#items.filter(matches).map((item) => ({ item, key: column.value?.(item) ?? natural(textOf(column, item)) }));
    // Empty cells come last, whichever way the column is sorted.
    keyed.sort((a, b) => (a.key === "") - (b.key === "") || sign * ((a.key > b.key) - (a.key < b.key)));
    this.#matches = keyed.map(({ item }) => item);
    this.#sortIsDue = began + (performance.now() - began) / SORTING_SHARE;
  }

  #heading(column) {
    const sign = this.#sort?.column === column ? this.#sort.sign : 0;
    const choose = () => {
      this.#sort = { column, sign: -sign || 1 };
      this.#restart();
    };
    return element("th", { scope: "col", class: column.style, "aria-sort": sign !== 0 && (sign > 0 ? "ascending" : "descending") }, button(column.title, choose, "sort"));
  }

  #draw() {
    const total = this.#matches.length;
    const lastPage = Math.max(0, Math.ceil(total / PAGE_ROWS) - 1);
    const page = (this.#page = Math.min(this.#page, lastPage));
    const shown = this.#matches.slice(page * PAGE_ROWS, (page + 1) * PAGE_ROWS);
    const note = (text) => element("tr", {}, element("td", { colspan: this.columns.length + 1, class: "muted note" }, text));
    const row = (item) => (item ? tableRow(this.columns, item, this.actions(item)) : note("This one is gone."));
    show(this.#head, tableHead(this.columns, (column) => this.#heading(column)));
    show(this.#body, shown.map(this.find).map(row), total === 0 && note(this.#items.length ? `No ${this.what} match the search.` : `There are no ${this.what}.`));
    show(this.#extent, total ? `${count(page * PAGE_ROWS + 1)}–${count(page * PAGE_ROWS + shown.length)} of ${count(total)}` : "None");
    show(this.#pager, lastPage > 0 && [pageButton("Previous", page > 0, () => this.#turnTo(page - 1)), pageButton("Next", page < lastPage, () => this.#turnTo(page + 1))]);
  }
}
