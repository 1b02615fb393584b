// A session of practice or calibration. The server decides what is shown when; the page says when it
// was drawn, and what the user asks for.

import { showBetween, showSummary } from "./between.js";
import { drawHead, drawSpectrum } from "./contact.js";
import { startFlicker } from "./flicker.js";
import { QUESTIONS } from "./questions.js";
import { beep, moveCursor, showStep, toggleBeep } from "./trial.js";
import { $, connect, element, onKeys, prose, write } from "../shared/page.js";
import { Traces } from "../shared/traces.js";
import { keepAwake } from "../shared/wake-lock.js";

const TITLES = {
  waiting: "Waiting for the signal",
  training: "Training",
  failed: "That did not work",
  decoding: "Starting to decode",
  ended: "The session has ended",
  lost: "The program has ended",
};
const LAST = ["failed", "ended", "decoding"];
const HANDS_OFF = ["trial", "listening"];
const LOST = {
  practice: "What was recorded is kept. Run `online-bci start` again to go on from there.",
  calibration: "What was recorded is kept, in the file that the terminal names.",
};
const all = (selector) => [...document.querySelectorAll(selector)];

let view = { phase: "waiting" };
let kind, setup, traces, askedToPlay;

const send = connect("/page", receive, () => {
  if (!LAST.includes(view.phase)) show({ phase: "lost", message: LOST[kind] });
});

const flicker = startFlicker((lights) => send({ lights }));

function receive(message) {
  if (message.kind) {
    kind = message.kind;
    flicker.report(); // the server may remember what this page showed before a reload
    for (const list of all("[data-stages]")) list.hidden = list.dataset.stages !== kind;
  }
  if (message.setup) traces = new Traces($("#traces"), (setup = message.setup), 16);
  if (message.signal) traces?.push(message.signal);
  if (message.spectrum && setup) drawSpectrum($("#spectrum"), message.spectrum, setup.unit);
  if (message.cursor) moveCursor(message.cursor);
  if (!message.view) return;
  show(message.view);
  if (view.phase === "trial") afterPaint(() => send({ drawn: message.view.number }));
}

// A message that is posted from a frame's callback arrives just after that frame was painted.
function afterPaint(callback) {
  const { port1, port2 } = new MessageChannel();
  port1.onmessage = callback;
  requestAnimationFrame(() => port2.postMessage(null));
}

function show(next) {
  const earlier = view;
  const entered = next.phase !== earlier.phase;
  const changed = (name) => entered || JSON.stringify(next[name]) !== JSON.stringify(earlier[name]);
  view = next;
  document.body.dataset.showing = view.phase;
  keepAwake(HANDS_OFF.includes(view.phase));
  const has = (phases) => phases.split(" ").includes(view.phase);
  for (const node of all("[data-phase]")) node.hidden = !has(node.dataset.phase);
  for (const node of all("[data-stage]")) node.setAttribute("aria-current", has(node.dataset.stage));
  for (const node of all("[data-if]")) {
    const value = view[node.dataset.if];
    node.hidden = !(Array.isArray(value) ? value.length : value);
  }
  for (const node of all("[data-field]").filter((node) => changed(node.dataset.field))) {
    const text = String(view[node.dataset.field] ?? "");
    node.replaceChildren(...(node.matches("p") ? prose(text) : text ? [text] : []));
  }
  for (const node of all("[data-list]").filter((node) => changed(node.dataset.list))) {
    const texts = view[node.dataset.list] ?? [];
    node.replaceChildren(...texts.map((text) => element("li", "", ...prose(text))));
  }
  write($("#title"), view.title ?? TITLES[view.phase] ?? "");
  $("#training").value = view.share ?? 0;
  $("#early").hidden = !view.done && !view.ending;
  write($("#early span"), view.ending || "Train on what there is");
  if (view.quality && setup) {
    traces.mark(view.quality);
    for (const figure of all(".head")) drawHead(figure, setup, view);
  }
  if (view.total) {
    write($("#count"), `${view.done} of ${view.total} done`);
    $("#progress").value = view.done / view.total;
  }
  if (earlier.everyday && view.phase !== "trial" && earlier.marker === "rest") beep(); // eyes may be shut
  if (entered) scrollTo(0, 0);
  QUESTIONS[view.phase]?.(view, changed, send);
  flicker.show(view);
  if (view.phase === "trial") showStep(view, flicker.angleOf);
  if (view.phase === "between" && ["runs", "buttons"].some(changed)) showBetween(view);
  if (view.phase === "ended" && view.summary) showSummary(view.summary);
  if (view.phase === "decoding") openDaemon();
  if (view.phase === "playing") offerGame();
}

// The daemon's server takes over this port.
async function openDaemon() {
  const answer = await fetch("/healthz").catch(() => null);
  if (answer?.ok) location.assign("/game");
  else setTimeout(openDaemon, 300);
}

// A browser opens a tab only just after a key or a click. Otherwise there is the button.
function offerGame() {
  $("#game").href = view.address;
  if (askedToPlay && navigator.userActivation?.isActive) $("#game").click();
  askedToPlay = false;
}

$("#beep").onclick = () => $("#beep").setAttribute("aria-pressed", toggleBeep());
$("#fullscreen").onclick = () =>
  document.fullscreenElement ? document.exitFullscreen() : document.body.parentNode.requestFullscreen();
document.addEventListener("click", ({ target }) => {
  const action = target.closest("[data-action]")?.dataset.action;
  if (action) send({ action });
  if (action === "play") askedToPlay = true;
});
document.addEventListener("submit", (event) => {
  event.preventDefault();
  send({ action: `${event.target.dataset.submit}:${event.target.querySelector("input").value}` });
});
document.addEventListener("visibilitychange", () => {
  if (document.hidden && view.phase === "trial") send({ action: "pause" });
});

// A key presses the visible button that names it.
const press = (key) => () =>
  all(`[data-key="${key}"], [data-also="${key}"]`).find((node) => node.offsetParent)?.click();
onKeys(Object.fromEntries([..." 123456789bcefgilnpqrtwy", "escape"].map((key) => [key, press(key)])));
