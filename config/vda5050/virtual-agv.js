#!/usr/bin/env node
// Runs the VDA 5050 robots of a site as virtual vehicles of vda-5050-lib, and prints where they truly are.
const fs = require("node:fs");
const readline = require("node:readline");
const { parseArgs } = require("node:util");
const { AgvController, VirtualAgvAdapter } = require("vda-5050-lib");

const usage = `usage: node virtual-agv.js --broker mqtt://HOST:PORT [options] SITE.json

It needs "npm install vda-5050-lib@1.4.0", and a JSON site with an inline grid. The defaults suit virtual-agv.yaml.
Each line that it prints has the time in s, and the robots that have changed, with x and y in cells.
The line "restart NAME" on standard input cuts a vehicle's power, and starts it again where it stands.
`;

// Each option has its default, which gives its type, and its meaning.
const options = {
  broker: ["", "the MQTT broker"],
  kind: ["", "run the robots that name this kind, and not those that name none"],
  speed: [1, "in m/s"],
  "lift-time": [2, "of a pick or a drop, in s"],
  "state-interval": [30, "the longest gap between two states, in s"],
  battery: [100, "the charge at the start, in percent"],
  "charge-time": [3600, "from empty to full, in s"],
  prefix: ["uagv/v2", "the levels of a topic before the manufacturer"],
  "protocol-version": ["2.0.0", "the version in each header"],
  "map-id": ["map", "the vehicles' name for the map"],
  pick: ["pick", "the action that lifts"],
  drop: ["drop", "the action that puts down"],
  needs: ["stationType=floor,loadType=EPAL", "the parameters without which those two are refused"],
  loads: ["reported", "reported, or never"],
  factsheet: ["", "a JSON file with the factsheet; without one it is empty"],
};

const tickRate = 40;
// A busy machine slows the vehicles down, rather than making them jump further than this many cells.
const longestHop = 0.25;

function readSettings() {
  const texts = Object.fromEntries(Object.keys(options).map((name) => [name, { type: "string" }]));
  const { values, positionals } = parseArgs({ options: { ...texts, help: { type: "boolean" } }, allowPositionals: true });
  if (values.help) {
    const rows = Object.entries(options).map(([name, [value, meaning]]) => `  --${name.padEnd(17)} ${meaning}${value && ` (${value})`}`);
    console.log([usage, ...rows].join("\n"));
    process.exit(0);
  }
  if (!values.broker || positionals.length !== 1) throw new Error("give --broker and one site; --help says more");
  const settings = { site: positionals[0] };
  for (const [name, [fallback]] of Object.entries(options)) {
    settings[name] = fallback.constructor(values[name] ?? fallback);
    if (typeof fallback === "number" && !(settings[name] > 0 && settings[name] < 1e6)) {
      throw new Error(`--${name} is ${JSON.stringify(values[name])}; give a number above 0`);
    }
  }
  if (!["reported", "never"].includes(settings.loads)) throw new Error(`--loads is ${JSON.stringify(settings.loads)}; use reported or never`);
  return { ...settings, factsheet: settings.factsheet ? readJSON(settings.factsheet) : {} };
}

function readJSON(path) {
  try {
    return JSON.parse(fs.readFileSync(path, "utf8"));
  } catch (error) {
    throw new Error(`${path}: ${error.message}`);
  }
}

// Floor turns cells into poses in the map frame, and back.
class Floor {
  constructor({ grid, pitch = 1, origin: [x, y, yaw = 0] = [0, 0] }) {
    Object.assign(this, { rows: grid.length, pitch, x, y, cos: Math.cos(yaw), sin: Math.sin(yaw) });
  }

  pose([column, row]) {
    const [along, up] = [(column + 0.5) * this.pitch, (this.rows - row - 0.5) * this.pitch];
    const theta = Math.atan2(this.sin, this.cos);
    return { x: this.x + along * this.cos - up * this.sin, y: this.y + along * this.sin + up * this.cos, theta };
  }

  cell({ x, y }) {
    const [dx, dy] = [(x - this.x) / this.pitch, (y - this.y) / this.pitch];
    return [dx * this.cos + dy * this.sin - 0.5, this.rows - 0.5 - (dy * this.cos - dx * this.sin)];
  }
}

// Body is the library's simulation, with the names and times of the settings.
class Body extends VirtualAgvAdapter {
  constructor(controller, given, debug) {
    super(controller, given, debug);
    controller.body = this;
  }

  get actionDefinitions() {
    const { settings } = this.options;
    return super.actionDefinitions.map((definition) => {
      if (!["pick", "drop"].includes(definition.actionType)) return definition;
      const needs = settings.needs.split(",").filter(Boolean).map((pair) => pair.split("="));
      definition.actionParameterConstraints = Object.fromEntries(needs.map(([key, wanted]) => [key, (value) => String(value) === wanted]));
      definition.transitions.INITIALIZING.durationTime = 0;
      definition.transitions.RUNNING.durationTime = settings["lift-time"];
      return { ...definition, actionType: settings[definition.actionType] };
    });
  }

  _onTick(tick, interval, seconds) {
    if (this.controller.dead) return;
    super._onTick(tick, interval, Math.min(seconds, this.options.longestStep));
    this.options.moved();
  }
}

// Brain is the library's controller. That knows only 2.0.0, whose messages are also those of 2.1.
class Brain extends AgvController {
  getProtocolVersion() {
    return this.clientOptions.settings["protocol-version"];
  }

  validateTopicObject(topic, message, version) {
    super.validateTopicObject(topic, message?.version === this.getProtocolVersion() ? { ...message, version } : message, version);
  }

  publish(topic, message, how) {
    if (this.dead) return Promise.resolve();
    if (topic !== "state") return super.publish(topic, message, how);
    this.listening();
    if (this.clientOptions.settings.loads === "never") delete message.loads;
    return super.publish(topic, message, how);
  }

  // powerOn resolves at the first state, which follows the subscriptions.
  async powerOn(load) {
    const listening = new Promise((resolve) => {
      this.listening = resolve;
    });
    if (load) this.updatePartialState({ loads: [load] });
    await this.start();
    this.body.vehicleState.currentLoad = load;
    this.updateFactsheet(this.clientOptions.settings.factsheet);
    await listening;
  }

  // powerOff says no goodbye, so the broker publishes the vehicle's will.
  async powerOff() {
    this.dead = true;
    this._mqtt.end(true);
    await this._detachAdapter();
  }
}

class Vehicle {
  constructor(robot, fleet) {
    const [manufacturer, serialNumber] = robot.vda5050.split("/");
    Object.assign(this, { name: robot.name, id: { manufacturer, serialNumber }, fleet });
    this.start = fleet.floor.pose(robot.at ?? robot.home);
  }

  async boot({ x, y, theta }, charge, load) {
    const { settings, floor } = this.fleet;
    const topicFormat = `${settings.prefix}/%manufacturer%/%serialNumber%/%topic%`;
    const brain = new Brain(
      this.id,
      { interfaceName: "uagv", vdaVersion: "2.0.0", transport: { brokerUrl: settings.broker, topicFormat }, settings },
      { agvAdapterType: Body, publishStateInterval: 1000 * settings["state-interval"] },
      {
        initialPosition: { mapId: settings["map-id"], x, y, theta, lastNodeId: "" },
        vehicleSpeed: settings.speed,
        initialBatteryCharge: charge,
        fullBatteryChargeTime: settings["charge-time"] / 3600,
        tickRate,
        settings,
        longestStep: (longestHop * floor.pitch) / settings.speed,
        moved: () => this.fleet.printSoon(),
      },
    );
    await brain.powerOn(load).catch((error) => {
      throw new Error(`${this.name} cannot start on ${settings.broker}: ${error?.message ?? "the connection was closed"}`);
    });
    this.brain = brain;
  }

  async restart() {
    await this.brain.powerOff();
    const { position, batteryState, currentLoad } = this.brain.body.vehicleState;
    await this.boot(position, batteryState.batteryCharge, currentLoad);
  }

  truth() {
    const { position, batteryState, currentLoad } = this.brain.body.vehicleState;
    const [x, y, battery] = [...this.fleet.floor.cell(position), batteryState.batteryCharge / 100].map((v) => Math.round(1000 * v) / 1000);
    return { name: this.name, x, y, loaded: Boolean(currentLoad), battery, charging: batteryState.charging };
  }
}

class Fleet {
  constructor(settings) {
    const site = readJSON(settings.site);
    if (!Array.isArray(site?.grid) || !Array.isArray(site.robots)) throw new Error(`${settings.site} needs the lists grid and robots`);
    Object.assign(this, { settings, floor: new Floor(site), printed: new Map() });
    const robots = site.robots.filter((robot) => robot.vda5050 && (robot.kind ?? "") === settings.kind);
    if (robots.length === 0) throw new Error(`${settings.site} has no robot with the key vda5050 and the kind ${JSON.stringify(settings.kind)}`);
    this.vehicles = robots.map((robot) => new Vehicle(robot, this));
  }

  async run() {
    for (const vehicle of this.vehicles) await vehicle.boot(vehicle.start, this.settings.battery);
    this.running = true;
    console.error(`${this.vehicles.length} vehicles are ready`);
    for await (const line of readline.createInterface({ input: process.stdin })) {
      const vehicle = this.vehicles.find(({ name }) => line === `restart ${name}`);
      await vehicle?.restart();
      console.error(vehicle ? `${vehicle.name} has restarted` : `${JSON.stringify(line)} is not "restart" and a vehicle's name`);
    }
  }

  // printSoon prints one line for all vehicles whose tick is due together.
  printSoon() {
    if (!this.running || this.due) return;
    this.due = setImmediate(() => {
      this.due = undefined;
      const robots = this.vehicles.map((vehicle) => vehicle.truth()).filter((truth) => this.isNews(truth));
      if (robots.length > 0) console.log(JSON.stringify({ t: Date.now() / 1000, robots }));
    });
  }

  isNews(truth) {
    const [before, now] = [this.printed.get(truth.name), JSON.stringify(truth)];
    this.printed.set(truth.name, now);
    return now !== before;
  }
}

async function main() {
  await new Fleet(readSettings()).run();
}

main().catch((error) => {
  console.error(`virtual-agv: ${error.message}`);
  process.exit(1);
});
