// A wheelchair on a course. It knows nothing but the documented WebSocket, as your own game would.
// Each command turns the chair by a quarter. It rolls only while it faces along the course.

import { $, connect, write } from "./page.js";

const COURSE = [[0, 4], [2, 4], [2, 0], [5, 0], [5, 4.4], [8, 4.4], [8, 2], [11, 2], [11, 0], [14, 0]];
const SPEED = 1.1; // squares a second
const TURNING = 1.25; // quarters a second
const STALE = 1; // s
const PROMPTS = { "-1": "↰ Turn left", 0: "Rolling: relax", 1: "Turn right ↱" };

// The classes that steer: those named left and right, otherwise the first two.
function steering(classes) {
  const named = ["left", "right"].map((side) => classes.find((c) => c.toLowerCase().includes(side)));
  const others = classes.filter((label) => label !== "rest" && !named.includes(label));
  return named.map((label) => label ?? others.shift());
}

// Returns the game's state, for the demo's simulated pilot to watch.
export function startGame() {
  // `heading` and `angle` are in quarters, clockwise from east. `wanted` is the turn that is due.
  const game = { sides: [], wanted: 0 };
  let leg, along, heading, angle, seconds, wrong;
  let [live, previous, best, lag, drawnAt] = [false, "none", null, Infinity, 0];
  let watchdog;

  function restart() {
    leg = along = heading = angle = seconds = wrong = 0;
  }

  function decide({ time, status, probabilities, command }) {
    if (probabilities) game.sides = steering(Object.keys(probabilities));
    // The two clocks differ by a constant, so a rise in their difference is a delay.
    const behind = performance.now() / 1000 - time;
    lag = Math.min(lag + 0.01, behind);
    live = (status === "ok" || status === "artifact") && behind - lag < STALE;
    const turn = [-1, 1][game.sides.indexOf(command)];
    if (live && turn && command !== previous && angle === heading) {
      wrong += turn !== game.wanted;
      heading += turn;
    }
    previous = command;
    clearTimeout(watchdog);
    watchdog = setTimeout(halt, 3000);
  }

  function halt() {
    [live, lag] = [false, Infinity];
  }

  function frame(now) {
    const elapsed = Math.min(0.25, (now - drawnAt) / 1000);
    drawnAt = now;
    const [[x, y], [toX, toY]] = COURSE.slice(leg);
    const [dx, dy] = [Math.sign(toX - x), Math.sign(toY - y)];
    const off = (Math.atan2(dy, dx) / (Math.PI / 2) - heading) & 3;
    game.wanted = [0, 1, 1, -1][off];
    // With a single class, three turns one way make one the other way.
    const usable = game.sides.findIndex(Boolean);
    if (off && usable >= 0 && !game.sides.every(Boolean)) game.wanted = 2 * usable - 1;

    const left = heading - angle;
    angle = Math.abs(left) < TURNING * elapsed ? heading : angle + Math.sign(left) * TURNING * elapsed;
    if (live) seconds += elapsed;
    if (live && off === 0 && angle === heading) along += SPEED * elapsed;
    const place = `translate(${x + dx * along} ${y + dy * along})`;
    $("#chair").setAttribute("transform", `${place} rotate(${90 * angle})`);

    const label = game.sides[(game.wanted + 1) / 2];
    const hint = label && !PROMPTS[game.wanted].includes(label) ? ` (${label})` : "";
    write($("#prompt"), live ? PROMPTS[game.wanted] + hint : "Stopped: no decisions");
    const record = best === null ? "" : ` · best ${Math.round(best)} s`;
    write($("#score"), `${Math.round(seconds)} s · wrong turns ${wrong}${record}`);

    if (along >= Math.hypot(toX - x, toY - y)) [leg, along] = [leg + 1, 0];
    if (leg === COURSE.length - 1) {
      best = Math.min(best ?? Infinity, seconds);
      restart();
    }
    requestAnimationFrame(frame);
  }

  for (const line of document.querySelectorAll("#course polyline")) {
    line.setAttribute("points", COURSE.join(" "));
  }
  $("#game").hidden = false;
  restart();
  connect("/ws", decide, halt);
  requestAnimationFrame(frame);
  return game;
}
