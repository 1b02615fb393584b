// What a trial shows: the cue, the cursor that follows the decoder, and the result.

import { Cursor, goalAngles, usualAngle } from "../shared/cursor.js";
import { $, write } from "../shared/page.js";

const ring = (r) => `M${-r} 0a${r} ${r} 0 0 0 ${2 * r} 0a${r} ${r} 0 0 0 ${-2 * r} 0`;
const CROSS = "M-5 0H5M0-5V5";
const DOT = ring(0.7);
const ARROW = "M-7 0H7M2-5L7 0L2 5";
const TICK = "M-5 0L-1.5 4L5-4";
const RESULTS = {
  hit: [TICK, "Hit"],
  quiet: [TICK, "Kept quiet"],
  miss: ["M-4 0H4", "No command"],
  wrong: ["M-4-4L4 4M4-4L-4 4", "Wrong command"],
  false: ["M-4-4L4 4M4-4L-4 4", "A command slipped out"],
};

let cursor, audio, beeping;

// A class points to its target, where it has one.
export function showStep({ marker, words, goals, result, everyday }, towardsTarget) {
  const angleOf = (name) => towardsTarget(name) ?? usualAngle(name);
  const label = marker.startsWith("cue/") ? marker.slice(4) : null;
  const angle = label === null ? undefined : angleOf(label);
  let [path, text] = [DOT, ""];
  if (marker === "cross") path = CROSS;
  else if (result) [path, text] = RESULTS[result];
  else if (marker === "rest") text = words ?? "Rest";
  else if (marker === "pause") text = words;
  else if (label !== null) [path, text] = [angle === undefined ? ring(6) : ARROW, words ?? label];
  const withCursor = Boolean(goals) && !result && marker !== "cross";
  const angles = goalAngles(Object.keys(goals ?? {}), angleOf);
  $("#symbol path").setAttribute("d", withCursor ? "" : path);
  $("#symbol path").setAttribute("transform", `rotate(${angle ?? 0})`);
  $("#trial").dataset.look = result ?? (label === null && marker !== "cross" ? "calm" : "");
  $("#trial").classList.toggle("tall", Object.values(angles).some((each) => each > 0 && each < 180));
  $("#cursor").toggleAttribute("hidden", !withCursor);
  write($("#cue"), text);
  write($("#hint"), marker === "pause" ? "Get ready" : "");
  if (withCursor && marker !== "end") {
    cursor = new Cursor($("#cursor g"), angles, goals);
    cursor.cue(label);
  }
  // At the cross, not the cue: the brain's answer to a sound should be over by then.
  if ((marker === "cross" && beeping) || (marker === "end" && everyday)) beep();
}

export function moveCursor({ progress, command, hint }) {
  if (!cursor || $("#cursor").hasAttribute("hidden")) return;
  write($("#hint"), hint);
  if (command) cursor.reach(command);
  cursor.move(progress);
}

export function toggleBeep() {
  beeping = !beeping;
  if (beeping) beep();
  return beeping;
}

function wakeAudio() {
  audio ??= new AudioContext();
  audio.resume();
}

// Safari starts sound only just after a click or a key, and a beep comes long after the last one.
// Every key that does something clicks a button.
document.addEventListener("click", wakeAudio);

export function beep() {
  wakeAudio();
  const tone = new OscillatorNode(audio, { frequency: 660 });
  const volume = new GainNode(audio, { gain: 0.2 });
  volume.gain.setTargetAtTime(0, audio.currentTime + 0.08, 0.02);
  tone.connect(volume).connect(audio.destination);
  tone.start();
  tone.stop(audio.currentTime + 0.25);
}
