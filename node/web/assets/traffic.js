// The upper canvas: robots, and the marks that show what is chosen. It is drawn on every frame in which something moves.
//
// Marks: { route, cleared, links: [{from, to, style}], rings: [{at, label, style}], area: [cells],
// labels: [{at, text, style}], crossed: [cells], cursor: cell }, each optional.
import { LOW_BATTERY, facingYaw, robotGlyph } from "./glyphs.js";
import { Stamper } from "./stamper.js";

// However large the floor, a robot is big enough to be seen and to show its heading.
const SMALLEST_ROBOT = 7;
const NAMED_FROM = 44;
// Below this many pixels a cell, batteries and the labels of stations would hide the floor.
const LABELLED_FROM = 10;

export class Traffic {
  constructor(canvas, camera) {
    this.context = canvas.getContext("2d");
    this.camera = camera;
    this.stamper = new Stamper(this.context, camera);
  }

  draw(scene, marks, palette, overlay) {
    const { context, camera } = this;
    this.palette = palette;
    context.clearRect(0, 0, camera.width, camera.height);
    context.save();
    overlay?.draw(context, camera, palette);
    context.restore();
    context.lineCap = context.lineJoin = "round";
    if (marks.area) this.#tint(marks.area, palette.accent);
    if (marks.route) this.#drawRoute(marks.route, marks.cleared);
    for (const cell of marks.crossed ?? []) this.#drawCross(cell);
    this.#drawRobots(scene);
    if (camera.size >= LABELLED_FROM * devicePixelRatio) marks.labels?.forEach((label) => this.#drawBayLabel(label));
    for (const link of marks.links ?? []) this.#drawArrow(link);
    for (const ring of marks.rings ?? []) this.#drawRing(ring);
    if (marks.cursor) this.#drawCursor(marks.cursor);
  }

  // Two tones, so that it shows on anything.
  #drawCursor([x, y]) {
    const half = Math.max(0.5, (5 * devicePixelRatio) / this.camera.size);
    const corners = [[-1, -1], [1, -1], [1, 1], [-1, 1], [-1, -1]].map(([right, down]) => [x + right * half, y + down * half]);
    this.#drawLine(corners, this.palette.floor, 6 * devicePixelRatio);
    this.#drawLine(corners, this.palette.accent, 3 * devicePixelRatio);
  }

  #drawRobots({ robots, showsFacings, shelvesByName }) {
    const { stamper, camera } = this;
    stamper.begin(this.palette, Math.round(SMALLEST_ROBOT * devicePixelRatio));
    const present = robots.filter((robot) => robot.state !== "removed" && camera.sees(robot.x, robot.y));
    for (const robot of present) {
      if (robot.load) stamper.stamp("load", robot.x, robot.y);
      if (robot.load && showsFacings) stamper.stamp("load-front", robot.x, robot.y, facingYaw(shelvesByName.get(robot.load)?.facing));
      stamper.stamp(robotGlyph(robot), robot.x, robot.y, robot.yaw);
    }
    if (camera.size >= LABELLED_FROM * devicePixelRatio) present.filter(({ battery }) => battery >= 0).forEach((robot) => this.#drawBattery(robot));
    if (camera.size < NAMED_FROM * devicePixelRatio) return;
    for (const robot of present) this.#drawLabel(robot.name, [robot.x, robot.y], camera.size * 0.72, this.palette.muted);
  }

  // A gauge above the robot.
  #drawBattery({ x, y, battery }) {
    const { context, camera, palette } = this;
    const [width, height] = [camera.size * 0.7, Math.max(2 * devicePixelRatio, camera.size * 0.12)];
    const [left, top] = [camera.screenX(x) - width / 2, camera.screenY(y - 0.53) - height];
    context.fillStyle = palette.wall;
    context.fillRect(left - 1, top - 1, width + 2, height + 2);
    context.fillStyle = palette.floor;
    context.fillRect(left, top, width, height);
    context.fillStyle = battery < LOW_BATTERY ? palette.danger : palette.good;
    context.fillRect(left, top, (width * battery) / 100, height);
  }

  #drawCross([x, y]) {
    for (const side of [-0.45, 0.45]) this.#drawLine([[x - 0.45, y - side], [x + 0.45, y + side]], this.palette.danger, this.#lineWidth);
  }

  // Stations stand at the floor's edge, so the label is kept from running off the canvas.
  #drawBayLabel({ at, text, style }) {
    if (this.camera.sees(...at)) this.#drawLabel(text, at, -this.camera.size * 0.7 - 11 * devicePixelRatio, this.palette[style], true);
  }

  #tint(cells, colour) {
    const { context, camera } = this;
    Object.assign(context, { fillStyle: colour, globalAlpha: 0.38 });
    for (const [x, y] of cells) context.fillRect(camera.screenX(x - 0.5), camera.screenY(y - 0.5), camera.size, camera.size);
    context.globalAlpha = 1;
  }

  // What is cleared is tinted and drawn solid. The rest may still change, and is dashed.
  #drawRoute(route, cleared = 0) {
    const width = this.#lineWidth;
    this.#tint(route.slice(0, cleared), this.palette.route);
    this.#drawLine(route.slice(0, cleared), this.palette.route, width * 1.6);
    // Dashes are laid from the far end, so that they stay put as the route shortens.
    this.#drawLine(route.slice(Math.max(cleared - 1, 0)).reverse(), this.palette.route, width, [width * 2, width * 2.4]);
  }

  get #lineWidth() {
    return Math.max(1.5 * devicePixelRatio, Math.min(this.camera.size * 0.11, 5 * devicePixelRatio));
  }

  #drawLine(points, colour, width, dashes = []) {
    const { context, camera } = this;
    context.beginPath();
    for (const [x, y] of points) context.lineTo(camera.screenX(x), camera.screenY(y));
    Object.assign(context, { strokeStyle: colour, lineWidth: width });
    context.setLineDash(dashes);
    context.stroke();
    context.setLineDash([]);
  }

  #drawArrow({ from, to, style }) {
    const angle = Math.atan2(to[1] - from[1], to[0] - from[0]);
    const back = (point, turn, length) => [point[0] - Math.cos(angle + turn) * length, point[1] - Math.sin(angle + turn) * length];
    const tip = back(to, 0, 0.25);
    const barb = (this.#lineWidth * 3.5) / this.camera.size;
    this.#drawLine([back(from, Math.PI, 0.35), tip], this.palette[style], this.#lineWidth);
    this.#drawLine([back(tip, 0.5, barb), tip, back(tip, -0.5, barb)], this.palette[style], this.#lineWidth);
  }

  #drawRing({ at, label, style }) {
    const { context, camera } = this;
    const radius = Math.max(camera.size * 0.8, 9 * devicePixelRatio);
    context.beginPath();
    context.arc(camera.screenX(at[0]), camera.screenY(at[1]), radius, 0, 2 * Math.PI);
    Object.assign(context, { strokeStyle: this.palette[style], lineWidth: this.#lineWidth });
    context.stroke();
    if (label) this.#drawLabel(label, at, -radius - 13 * devicePixelRatio, this.palette[style]);
  }

  #drawLabel(name, [x, y], down, colour, keptInSight = false) {
    const { context, camera } = this;
    const height = 18 * devicePixelRatio;
    const text = name.length > 24 ? name.slice(0, 23) + "…" : name;
    Object.assign(context, { font: `600 ${height * 0.66}px Inter, system-ui, sans-serif`, textAlign: "center", textBaseline: "middle" });
    const width = context.measureText(text).width + height * 0.6;
    const centre = keptInSight ? Math.min(Math.max(camera.screenX(x), width / 2), camera.width - width / 2) : camera.screenX(x);
    context.beginPath();
    context.roundRect(centre - width / 2, camera.screenY(y) + down - height / 2, width, height, height / 4);
    context.fillStyle = colour;
    context.fill();
    context.fillStyle = this.palette.panel;
    context.fillText(text, centre, camera.screenY(y) + down + 1);
  }
}
