// Numbers and states in words.

export const count = new Intl.NumberFormat("en").format;
export const plural = (number, one, many = one + "s") => `${count(number)} ${number === 1 ? one : many}`;
export const cellText = ([x, y]) => `[${x}, ${y}]`;
export const stateText = (state) => state[0].toUpperCase() + state.slice(1).replaceAll("_", " ");
export const milliseconds = (ms) => ms.toFixed(ms < 1 ? 2 : ms < 100 ? 1 : 0);
export const timeOfDay = (date) => date.toLocaleTimeString([], { hourCycle: "h23" });

export function duration(seconds) {
  const whole = Math.round(seconds);
  if (whole < 60) return `${whole} s`;
  const minutes = Math.floor(whole / 60);
  if (minutes < 10) return `${minutes} min ${whole % 60} s`;
  return minutes < 60 ? `${minutes} min` : `${Math.floor(minutes / 60)} h ${minutes % 60} min`;
}

// A time of day, with its date unless that is today. when is anything that makes a Date.
export function moment(when) {
  const date = new Date(when);
  const isToday = date.toDateString() === new Date().toDateString();
  return isToday ? timeOfDay(date) : `${date.toLocaleDateString([], { day: "numeric", month: "short" })} ${timeOfDay(date)}`;
}
