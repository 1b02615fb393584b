// The dashboard. At /game it has the game in it and, in the demo, the demo's explanations.

import { Demo } from "../demo/demo.js";
import { Game } from "../game/game.js";
import { $, connect, element, onKeys, write } from "../shared/page.js";
import { Pilot } from "../game/pilot.js";
import { Sensitivity } from "../shared/sensitivity.js";
import { STARTING, statusOf } from "../shared/status.js";
import { Traces } from "../shared/traces.js";

const STATUSES = {
  ...STARTING,
  ok: "✓ Decoding",
  artifact: "▲ Artefact",
  bad_signal: "▲ Bad signal",
  no_signal: "▲ No signal",
  late: "▲ Running late",
  gone: "▲ Not connected",
};
const CALM = ["ok", "looking", "starting"];
const COMMAND_SHOWN = 2000; // ms
const REFUSAL_SHOWN = 3000; // ms, as a single window is too short to read in
const playing = location.pathname === "/game";

let setup, traces, sensitivity, game, pilot, watchdog, cued;
let suspended = false;
let last = { command: "none", at: -Infinity };
let noticedUntil = 0;

let send = () => {};
const join = () => (send = connect("/page", receive, showGone));
const demo = document.body.classList.contains("demo") ? new Demo(join) : null;
if (!demo) join();

function receive(message) {
  if (message.setup) build((setup = message.setup));
  else if (message.answer) game?.answer(message.answer);
  else show(message.snapshot);
  // The daemon ticks even without signal: silence means that what is on show is stale.
  clearTimeout(watchdog);
  watchdog = setTimeout(showGone, 1000 * (setup.hop + 2));
}

function paint(node, label) {
  const index = setup.classes.indexOf(label);
  const colour = label === "rest" || index < 0 ? "rest" : index % 6;
  node.style.setProperty("--colour", `var(--class-${colour})`);
  return node;
}

function build({ classes, simulated, practice, targets }) {
  const meter = (label) => {
    const parts = [element("span", "name", label), element("div", "bar"), element("span", "value")];
    if (label !== "rest") parts.push(element("div", "bar evidence"));
    return paint(element("li", "", ...parts), label);
  };
  $("#meters").replaceChildren(...classes.map(meter));
  $("#simulated").hidden = !simulated;
  $("#practice").hidden = !practice;
  $("#window").hidden = !targets.length;
  document.body.classList.toggle("flickers", playing && targets.length > 0);
  buildTraces();
  sensitivity = new Sensitivity(setup, send);
  if (!playing) return;
  if (game) game.configure(setup);
  else game = new Game(setup, send);
  if (simulated) pilot ??= new Pilot(game);
  if (demo) game.targets.keepStill("Only the simulated person sees these flicker.");
}

// Beside the game there is room only for the channels that matter most.
function buildTraces() {
  const [seconds, rows] = demo ? [4, setup.electrodes.length] : [8, playing ? 4 : 16];
  const leading = playing ? setup.electrodes : [];
  traces = new Traces($("#traces"), { ...setup, leading, seconds }, rows);
  $("#traces").style.setProperty("--window", setup.window / seconds);
}

// Tells the server what the player should do and what flickers, when the cue changes or to show
// that we are here.
function sendCue(again = false) {
  if (!game) return;
  const imagine = setup.simulated ? pilot.attempt() : game.cue;
  if (again || imagine !== cued) send({ imagine, flickering: game.targets.state.frequencies });
  cued = imagine;
}

function showNotice({ notice, decision }) {
  const calm = decision.reason === "settling";
  const text = notice && decision.reason !== "chance" ? (calm ? "" : "▲ ") + notice : ""; // #silent says that
  if (text) $("#notice").className = calm ? "soft" : "warn";
  if (text) noticedUntil = performance.now() + (decision.status === "ok" ? 0 : REFUSAL_SHOWN);
  if (text || performance.now() >= noticedUntil) write($("#notice"), text);
}

function showMeters(probabilities, evidence) {
  for (const [name, bar, value, evidenceBar] of [...$("#meters").children].map((li) => li.children)) {
    const label = name.textContent;
    bar.style.setProperty("--share", probabilities?.[label] ?? 0);
    write(value, probabilities ? `${Math.round(100 * probabilities[label])}%` : "–");
    evidenceBar?.style.setProperty("--share", evidence?.[label] ?? 0);
  }
}

function showStatus(status, sentence) {
  write($("#status"), STATUSES[status]);
  $("#status").classList.toggle("warn", !CALM.includes(status));
  write($("#stream"), sentence);
  $("#suspend").disabled = $("#sensitivity").inert = status === "gone";
}

function showCommand(command, idleText) {
  if (command !== "none") {
    // With --hold, a command repeats for as long as it lasts.
    if (command !== last.command || performance.now() - last.at > 1500 * setup.hop) {
      $("#history").prepend(element("li", "pill", command));
      $("#history").children[8]?.remove();
    }
    last = { command, at: performance.now() };
  }
  const fresh = !idleText && performance.now() - last.at < COMMAND_SHOWN;
  write($("#command"), fresh ? last.command : idleText || "none");
  $("#command").classList.toggle("idle", !fresh);
  $("#command").style.removeProperty("--colour");
  if (fresh) paint($("#command"), last.command);
}

function show(snapshot) {
  const { decision, counters, delay, signal } = snapshot;
  suspended = snapshot.suspended;
  // The pill says whether it decodes, so that needs no sentence.
  showStatus(statusOf(snapshot, setup), snapshot.stream_state.replace(/^Decoding (".*")\.$/, "Stream $1"));
  showCommand(decision.command, suspended && "Suspended");
  showNotice(snapshot);
  demo?.show(decision);
  if (demo) paint($("#label"), decision.label);
  pilot?.hear(decision.command);
  sensitivity.show(snapshot.false_commands);
  game?.follow(snapshot);
  sendCue(true);
  // A command has already used up its evidence, which would never be seen to reach the line.
  const reached = Math.max(snapshot.threshold, snapshot.evidence[decision.command] ?? 0);
  showMeters(decision.probabilities, { ...snapshot.evidence, [decision.command]: reached });
  $("#meters").style.setProperty("--threshold", snapshot.threshold);
  $("#silent").hidden = snapshot.fires;
  $("#suspend").classList.toggle("on", suspended);
  write($("#suspend span"), suspended ? "Resume commands" : "Suspend commands");

  const figures = Object.entries({
    Delay: delay === null ? "–" : `${Math.round(1000 * delay)} ms`,
    Windows: counters.windows,
    Commands: counters.commands,
    Rejected: counters.rejections,
    Dropped: counters.drops,
    Reconnections: counters.reconnections,
  }).map(([name, value]) => element("div", "", element("dt", "", name), element("dd", "", value)));
  $("#figures").replaceChildren(...figures);

  const known = signal !== null;
  traces.mark(known ? setup.channels.map((name) => snapshot.channel_states[name] ?? "ok") : []);
  $("#traces").classList.toggle("decoding", known);
  if (known) traces.push(signal);
  else traces.skip(setup.hop);
}

function showGone() {
  showStatus("gone", "The daemon does not answer. This page keeps trying.");
  showCommand("none", "none");
  showMeters(null, null);
  write($("#notice"), "");
  traces?.mark([]);
}

for (const link of document.querySelectorAll("nav a")) {
  if (link.pathname === location.pathname) link.setAttribute("aria-current", "page");
  link.search = location.search; // keeps the token
}
$("#window").onclick = (event) => {
  if (open(event.target.href, "targets", "popup,width=640,height=440")) event.preventDefault();
};
$("#figures").hidden = playing;
if (playing && !demo) $("#rules").before($("#notice"), $("#silent")); // where the player is looking
if (playing) setInterval(sendCue, 50);
$("#suspend").onclick = () => send({ suspend: !suspended });
onKeys({ " ": () => $("#suspend").click(), escape: () => send({ suspend: true }) });
