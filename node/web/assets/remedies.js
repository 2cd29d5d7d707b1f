// What can be done about each kind of alarm, as buttons. An entry is false where it does not apply, or the role may not use it.
import { sameCell } from "./floorview.js";

const absent = ({ robot }, act) => [act.correctRobot(robot), act.markRemoved(robot)];
const strayed = ({ robot }, act) => [act.correctRobot(robot)];
const repaired = ({ robot }, act) => [act.putBack(robot)];
// These end by themselves once mended, and robots then start. A pause keeps them standing meanwhile.
const outage = (alarm, act, model) => [!model.paused && act.pause(), act.copyDetails(alarm)];
const elsewhere = (alarm, act) => [act.copyDetails(alarm)];

export const REMEDIES = {
  robot_missing: absent,
  robot_silent: absent,
  robot_not_moving: ({ robot }, act) => [act.takeOut(robot)],
  robot_stalled: absent,
  robot_strayed: strayed,
  robot_faulted: absent,
  lift_failed: ({ robot, shelf }, act) => [act.putBack(robot), shelf && act.correctShelf(shelf)],
  shelf_stuck: ({ shelf }, act) => [act.correctShelf(shelf), act.correctFacing(shelf)],
  turn_failed: repaired,
  contact_possible: (alarm, act) => [act.inspected(alarm)],
  job_blocked: blocked,
  battery_low: ({ robot }, act, model) => [model.paused && act.pause(), isOut(robot, model) && act.putBack(robot), act.sendTo(robot)],
  battery_flat: absent,
  battery_fault: ({ robot }, act) => [act.takeOut(robot)],
  battery_unreliable: repaired,
  charge_failed: ({ cell }, act) => [act.toggleCell(cell)],
  store_failed: (alarm, act, model) => [outage(alarm, act, model), act.saveBackup()],
  history_failed: (alarm, act, model) => [outage(alarm, act, model), act.saveBackup()],
  store_lost: elsewhere,
  store_restored: (_, act) => [act.confirmStore()],
  planner_silent: outage,
  broker_away: outage,
  tokens_failed: elsewhere,
  webhook_failed: elsewhere,
};

const isOut = (name, model) => model.robotsByName.get(name)?.taken_out || model.robotsByName.get(name)?.state === "removed";

function blocked({ job, cell, station, robot }, act, model) {
  if (!job) return [act.listJobs()];
  const closedStation = model.stations.find(({ name, closed }) => closed && name === station);
  const nobodyWorks = model.robots.every(({ name }) => isOut(name, model));
  const wanted = robot ?? (nobodyWorks && model.robots.find(({ taken_out }) => taken_out)?.name);
  const closedCell = model.closed.some((each) => sameCell(each, cell));
  return [
    closedCell && act.toggleCell(cell),
    !closedCell && model.closed.length > 0 && act.reopenCells(),
    closedStation && act.openStation(station),
    isOut(wanted, model) && act.putBack(wanted, `Put ${wanted} back`),
    act.cancelJob(job),
  ];
}
