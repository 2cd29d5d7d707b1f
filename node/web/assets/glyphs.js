// How each thing looks. A glyph is drawn in a cell one unit wide, about the origin, facing right.

function square(context, half, radius) {
  context.beginPath();
  context.roundRect(-half, -half, 2 * half, 2 * half, radius);
}

function circle(context, radius) {
  context.beginPath();
  context.arc(0, 0, radius, 0, 2 * Math.PI);
}

// Each line is a flat list of x, y pairs.
function lines(context, ...list) {
  context.beginPath();
  for (const points of list) {
    context.moveTo(points[0], points[1]);
    for (let i = 2; i < points.length; i += 2) context.lineTo(points[i], points[i + 1]);
  }
}

function fill(context, colour) {
  context.fillStyle = colour;
  context.fill();
}

function stroke(context, colour, width) {
  Object.assign(context, { strokeStyle: colour, lineWidth: width, lineCap: "round", lineJoin: "round" });
  context.stroke();
}

function shelf(context, colour, edge = colour) {
  square(context, 0.36, 0.08);
  fill(context, colour);
  stroke(context, edge, 0.06);
}

function arrowhead(context, colour, scale) {
  lines(context, [0.28, 0, -0.17, 0.2, -0.07, 0, -0.17, -0.2].map((value) => value * scale));
  fill(context, colour);
}

function bolt(context, colour, scale) {
  lines(context, [0.1, -0.4, -0.25, 0.07, -0.02, 0.07, -0.1, 0.4, 0.25, -0.07, 0.02, -0.07].map((value) => value * scale));
  fill(context, colour);
}

function body(context, palette, colour) {
  circle(context, 0.42);
  stroke(context, palette.floor, 0.12);
  fill(context, colour);
}

// The small sign on each cell of an area with a rule.
function sign(label, colour, trace) {
  const draw = (context, palette) => {
    trace(context);
    stroke(context, palette[colour], 0.055);
  };
  return { label, plain: colour, marking: true, draw };
}

// A marking is in the legend only of a floor that has it.
const MARKINGS = {
  lane: { ...sign("One way", "lane", (context) => lines(context, [-0.08, -0.16, 0.09, 0, -0.08, 0.16])), turns: true },
  "no-stop": sign("No stopping", "no-stop", (context) => {
    lines(context, [-0.13, -0.13, 0.13, 0.13], [-0.13, 0.13, 0.13, -0.13]);
    context.moveTo(0.19, 0);
    context.arc(0, 0, 0.19, 0, 2 * Math.PI);
  }),
  "no-place": sign("No shelves", "no-place", (context) => {
    lines(context, [-0.16, 0.16, 0.16, -0.16]);
    context.rect(-0.16, -0.16, 0.32, 0.32);
  }),
  slow: sign("Speed limit", "slow", (context) => lines(context, [0, 0.17, -0.18, -0.14, 0.18, -0.14, 0, 0.17])),
  parking: sign("Parking", "parking", (context) => {
    lines(context, [-0.1, 0.17, -0.1, -0.17]);
    context.arc(0.02, -0.07, 0.1, -Math.PI / 2, Math.PI / 2);
    context.lineTo(-0.1, 0.03);
  }),
  station: {
    label: "Station",
    plain: "bay",
    marking: true,
    draw(context, palette) {
      square(context, 0.45, 0.06);
      stroke(context, palette.bay, 0.09);
      lines(context, [0, -0.24, 0.24, 0, 0, 0.24, -0.24, 0]);
      fill(context, palette.bay);
    },
  },
  queue: { ...sign("Queue", "bay", (context) => lines(context, [0, -0.13, 0.13, 0, 0, 0.13, -0.13, 0, 0, -0.13])), hollow: true },
  turn: {
    ...sign("Turning", "bay", (context) => {
      lines(context, [0.2, -0.12, 0.32, 0, 0.42, -0.14]);
      context.moveTo(0.32, 0);
      context.arc(0, 0, 0.32, 0, 0.4 * Math.PI, true);
    }),
    hollow: true,
  },
  front: { ...sign("Shelf's front", "text", (context) => lines(context, [0.25, -0.22, 0.25, 0.22])), turns: true },
  charger: {
    label: "Charger",
    plain: "bay",
    marking: true,
    draw(context, palette) {
      bolt(context, palette.bay, 1);
    },
  },
};

// plain is the colour of a square that stands in for the glyph where a cell is only a few pixels wide.
export const GLYPHS = {
  ...MARKINGS,
  resting: { label: "At rest", plain: "resting", draw: (context, palette) => shelf(context, palette.resting, palette["resting-edge"]) },
  pending: {
    label: "To move",
    plain: "pending",
    draw(context, palette) {
      shelf(context, palette.pending, palette["pending-edge"]);
      square(context, 0.11, 0.03);
      fill(context, palette.floor);
    },
  },
  delivered: {
    label: "Delivered",
    plain: "delivered",
    draw(context, palette) {
      shelf(context, palette.delivered);
      lines(context, [-0.17, 0.01, -0.05, 0.14, 0.18, -0.13]);
      stroke(context, palette.mark, 0.09);
    },
  },
  blocked: {
    label: "Blocked",
    plain: "danger",
    draw(context, palette) {
      shelf(context, palette.danger);
      lines(context, [-0.18, -0.18, 0.18, 0.18], [-0.18, 0.18, 0.18, -0.18]);
      stroke(context, palette.floor, 0.12);
    },
  },
  goal: {
    label: "Goal",
    plain: "goal",
    hollow: true,
    draw(context, palette) {
      for (let corner = 0; corner < 4; corner++) {
        lines(context, [0.17, 0.32, 0.32, 0.32, 0.32, 0.17]);
        stroke(context, palette.goal, 0.065);
        context.rotate(Math.PI / 2);
      }
    },
  },
  closed: {
    label: "Closed",
    plain: "danger",
    draw(context, palette) {
      context.globalAlpha = 0.16;
      square(context, 0.5, 0);
      fill(context, palette.danger);
      context.globalAlpha = 1;
      lines(context, [-0.5, 0, 0, -0.5], [-0.5, 0.5, 0.5, -0.5], [0, 0.5, 0.5, 0]);
      stroke(context, palette.danger, 0.07);
    },
  },
  home: {
    label: "Home",
    plain: "home",
    hollow: true,
    draw(context, palette) {
      circle(context, 0.2);
      stroke(context, palette.home, 0.07);
    },
  },
  driving: {
    label: "Robot",
    plain: "robot",
    turns: true,
    draw(context, palette) {
      body(context, palette, palette.robot);
      arrowhead(context, palette.floor, 1);
    },
  },
  // A load keeps square to the floor while the robot turns under it, so it is a glyph of its own.
  load: {
    plain: "carried",
    draw(context, palette) {
      square(context, 0.47, 0.1);
      fill(context, palette.carried);
      stroke(context, palette.robot, 0.09);
    },
  },
  "load-front": {
    plain: "carried",
    turns: true,
    draw(context, palette) {
      lines(context, [0.36, -0.3, 0.36, 0.3]);
      stroke(context, palette.ink, 0.08);
    },
  },
  charging: {
    plain: "bay",
    draw(context, palette) {
      body(context, palette, palette.bay);
      bolt(context, palette.floor, 0.8);
    },
  },
  loaded: {
    label: "Loaded",
    plain: "robot",
    turns: true,
    draw: (context, palette) => arrowhead(context, palette.ink, 1.3),
  },
  waiting: {
    label: "Waiting",
    plain: "robot",
    draw(context, palette) {
      circle(context, 0.36);
      fill(context, palette.floor);
      stroke(context, palette.robot, 0.1);
      lines(context, [-0.1, -0.13, -0.1, 0.13], [0.1, -0.13, 0.1, 0.13]);
      stroke(context, palette.robot, 0.1);
    },
  },
  idle: {
    label: "Idle",
    plain: "robot-idle",
    turns: true,
    draw(context, palette) {
      circle(context, 0.35);
      fill(context, palette.floor);
      stroke(context, palette["robot-idle"], 0.09);
      arrowhead(context, palette["robot-idle"], 0.85);
    },
  },
  parked: {
    label: "Out of service",
    plain: "robot-idle",
    draw(context, palette) {
      body(context, palette, palette["robot-idle"]);
      lines(context, [-0.2, 0, 0.2, 0]);
      stroke(context, palette.floor, 0.13);
    },
  },
  trouble: {
    label: "Needs help",
    plain: "danger",
    draw(context, palette) {
      lines(context, [0, -0.45, 0.47, 0.4, -0.47, 0.4, 0, -0.45]);
      fill(context, palette.danger);
      stroke(context, palette.floor, 0.05);
      lines(context, [0, -0.14, 0, 0.1], [0, 0.27, 0, 0.28]);
      stroke(context, palette.floor, 0.11);
    },
  },
};

export const TROUBLE = new Set(["missing", "silent", "faulted", "safety_stop"]);

// In percent.
export const LOW_BATTERY = 20;

export const facingYaw = (facing = "east") => (["east", "north", "west", "south"].indexOf(facing) * Math.PI) / 2;

export function robotGlyph(robot) {
  if (TROUBLE.has(robot.state)) return "trouble";
  if (robot.state === "waiting" || robot.state === "paused") return "waiting";
  if (robot.state === "charging") return "charging";
  if (robot.load) return "loaded";
  if (robot.taken_out) return "parked";
  return robot.state === "idle" ? "idle" : "driving";
}

// Draws a glyph on a new square canvas. yaw is anticlockwise.
export function glyphImage(name, palette, pixels, yaw = 0) {
  const canvas = Object.assign(document.createElement("canvas"), { width: pixels, height: pixels });
  const context = canvas.getContext("2d");
  context.setTransform(pixels, 0, 0, pixels, pixels / 2, pixels / 2);
  context.rotate(-yaw);
  GLYPHS[name].draw(context, palette);
  return canvas;
}
