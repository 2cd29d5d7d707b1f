// The fields with which a stretch of time is chosen.
import { element } from "./dom.js";

const HOURS = { "Last 15 minutes": 0.25, "Last hour": 1, "Last 8 hours": 8, "Last 24 hours": 24, "Last 7 days": 168 };
const BETWEEN = "From … until …";

export const labelled = (label, control) => element("label", {}, element("span", {}, label), control);
export const choice = (options, onchange) => Object.assign(element("select", {}, options.map((option) => element("option", {}, option))), { onchange });
const localTime = (date) => new Date(date - date.getTimezoneOffset() * 60000).toISOString().slice(0, 16);

export class Stretch {
  #select;
  #ends;

  // usual is chosen at first. If it is not one of HOURS, it stands for no bound.
  constructor(usual, onChange) {
    this.usual = usual;
    this.#select = choice([...new Set([...Object.keys(HOURS), usual, BETWEEN])], () => {
      this.#showEnds();
      onChange();
    });
    this.#ends = ["from", "until"].map((name) => Object.assign(element("input", { name, type: "datetime-local", max: "9999-12-31T23:59" }), { onchange: onChange }));
    this.fields = [labelled("When", this.#select), labelled("From", this.#ends[0]), labelled("Until", this.#ends[1])];
    this.reset();
  }

  reset() {
    this.#select.value = this.usual;
    this.#showEnds();
  }

  #showEnds() {
    const isBetween = this.#select.value === BETWEEN;
    for (const field of this.fields.slice(1)) field.hidden = !isBetween;
    if (isBetween) this.#ends[0].value ||= localTime(new Date(Date.now() - 8 * 3600000));
  }

  // The parameters from and until of the history's routes. "Last" is left to the node's clock, since ours may be wrong.
  query() {
    const hours = HOURS[this.#select.value];
    if (this.#select.value !== BETWEEN) return hours ? { from: `${hours}h` } : {};
    return Object.fromEntries(this.#ends.filter(({ value, validity }) => value && validity.valid).map(({ name, value }) => [name, new Date(value).toISOString()]));
  }
}
