// The demo's simulated pilot: it imagines what the arrow keys say or, left alone, the turn that is
// due. It never touches the chair, which moves only when the decoder sends a command.

import { $, write } from "./page.js";

const TURNS = { ArrowLeft: -1, ArrowRight: 1 };
const TAP = 2500; // ms that even a short press lasts, as a command takes about that long
const TAKEOVER = 8000; // ms without a key

export function startPilot(game, imagine) {
  let [turn, held, pressedAt, heldAt] = [0, false, -Infinity, -Infinity];

  function update() {
    const since = performance.now() - pressedAt;
    if (held) heldAt = performance.now();
    const alone = performance.now() - heldAt > TAKEOVER;
    const wanted = alone ? game.wanted : held || since < TAP ? turn : 0;
    const label = (!document.hidden && game.sides[(wanted + 1) / 2]) || "";
    imagine(label);
    const doing = label ? `imagining ${label}` : "relaxing";
    write($("#imagining"), `${alone ? "Driving alone" : "You steer"}: ${doing}`);
  }

  addEventListener("keydown", (event) => {
    if (!TURNS[event.key] || event.repeat || event.altKey) return;
    [turn, held, pressedAt] = [TURNS[event.key], true, performance.now()];
    update();
  });
  addEventListener("keyup", (event) => (held &&= TURNS[event.key] !== turn));
  addEventListener("blur", () => (held = false));
  $("#pilot").hidden = false;
  return setInterval(update, 100);
}
