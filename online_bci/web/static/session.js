// The calibration session. The server decides what is shown when; the page says when it was drawn.

import { $, connect, element, onKeys, write } from "./page.js";
import { Traces } from "./traces.js";

const TITLES = {
  waiting: "Waiting for the signal",
  training: "Training",
  failed: "That did not work",
  decoding: "Starting to decode",
  ended: "The session has ended",
};
const LAST = ["failed", "ended", "decoding"];
const ring = (r) => `M${-r} 0a${r} ${r} 0 0 0 ${2 * r} 0a${r} ${r} 0 0 0 ${-2 * r} 0`;
const CROSS = "M-5 0H5M0-5V5";
const ARROWS = Object.entries({
  left: "M7 0H-7M-2-5L-7 0L-2 5",
  right: "M-7 0H7M2-5L7 0L2 5",
  feet: "M0-7V7M-5 2L0 7L5 2",
  tongue: "M0 7V-7M-5-2L0-7L5-2",
});
const all = (selector) => document.querySelectorAll(selector);

let view = { phase: "waiting" };
let traces, audio;

const send = connect("/page", receive, () => {
  if (!LAST.includes(view.phase)) show({ phase: "ended" });
});

function receive(message) {
  if (message.setup) traces = new Traces($("#traces"), message.setup, 16);
  if (message.signal) traces.push(message.signal);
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
  view = next;
  document.body.dataset.showing = view.phase;
  const has = (phases) => phases.split(" ").includes(view.phase);
  for (const node of all("[data-phase]")) node.hidden = !has(node.dataset.phase);
  for (const node of all("[data-stage]")) node.setAttribute("aria-current", has(node.dataset.stage));
  for (const node of all("[data-field]")) write(node, view[node.dataset.field] ?? "");
  for (const node of all("[data-list]")) {
    node.replaceChildren(...(view[node.dataset.list] ?? []).map((text) => element("li", "", text)));
  }
  write($("#title"), view.title ?? TITLES[view.phase] ?? "");
  $("#training").value = view.share ?? 0;
  $("#resume").hidden = !view.resumable;
  $("#early").hidden = !view.done;
  $("#advice").hidden = !view.advice?.length;
  $("#report").hidden = !view.report;
  if (view.quality) traces.mark(view.quality);
  if (view.total) {
    write($("#count"), `${view.done} of ${view.total} trials done`);
    $("#progress").value = view.done / view.total;
  }
  if (view.phase === "trial") showStep(view.marker);
  if (view.phase === "decoding") openGame();
}

function showStep(marker) {
  const label = marker.startsWith("cue/") ? marker.slice(4) : null;
  let [path, text] = { cross: [CROSS, ""], rest: [ring(0.7), "Rest"] }[marker] ?? [ring(0.7), ""];
  if (label !== null) {
    const arrow = ARROWS.find(([name]) => label.toLowerCase().includes(name));
    [path, text] = [arrow?.[1] ?? ring(6), label];
  }
  $("#symbol path").setAttribute("d", path);
  $("#stage").classList.toggle("resting", label === null && marker !== "cross");
  write($("#cue"), text);
  // At the cross, not the cue: the brain's answer to a sound should be over by then.
  if (marker === "cross" && audio) beep();
}

function beep() {
  const tone = new OscillatorNode(audio, { frequency: 660 });
  const volume = new GainNode(audio, { gain: 0.2 });
  volume.gain.setTargetAtTime(0, audio.currentTime + 0.08, 0.02);
  tone.connect(volume).connect(audio.destination);
  tone.start();
  tone.stop(audio.currentTime + 0.25);
}

// The daemon's server takes over this port.
async function openGame() {
  const answer = await fetch("/healthz").catch(() => null);
  if (answer?.ok) location.assign("/game");
  else setTimeout(openGame, 300);
}

$("#beep").onclick = () => {
  audio?.close();
  audio = audio ? null : new AudioContext();
  $("#beep").setAttribute("aria-pressed", Boolean(audio));
  if (audio) beep();
};
$("#fullscreen").onclick = () =>
  document.fullscreenElement ? document.exitFullscreen() : document.body.parentNode.requestFullscreen();
for (const button of all("[data-action]")) {
  button.onclick = () => send({ action: button.dataset.action });
}
onKeys({
  " ": () => [...all("[data-action]:has(kbd)")].find((button) => button.offsetParent)?.click(),
  b: () => $("#beep").click(),
  f: () => $("#fullscreen").click(),
});
document.addEventListener("visibilitychange", () => {
  if (document.hidden && view.phase === "trial") send({ action: "pause" });
});
