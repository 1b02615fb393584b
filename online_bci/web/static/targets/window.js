// Only the targets, for a small window beside another game or a robot's camera.

import { $, connect, prose, write } from "../shared/page.js";
import { STARTING, statusOf } from "../shared/status.js";
import { Targets } from "../shared/targets.js";
import { keepAwake } from "../shared/wake-lock.js";

const NO_TARGETS = "This model has no flickering targets. `online-bci start --paradigm ssvep` makes one that has.";
const STATUSES = { ...STARTING, no_signal: "▲ No signal" };
const RINGED = 1000; // ms after a command

const targets = new Targets($("#targets"), ({ mode }) => keepAwake(mode === "screen"));
let setup, ringing;

connect("/page", receive, () => write($("#middle"), "▲ Not connected"));

function receive(message) {
  if (message.setup) {
    setup = message.setup;
    targets.show(setup.targets);
    $("#middle").replaceChildren(...prose(setup.targets.length ? "" : NO_TARGETS));
  }
  const { snapshot } = message;
  if (!snapshot || !setup.targets.length) return;
  const { decision, notice, suspended } = snapshot;
  const usual = STATUSES[statusOf(snapshot, setup)] ?? "Look here to rest";
  write($("#middle"), suspended ? "Commands are suspended" : notice ? `▲ ${notice}` : usual);
  if (decision.command === "none") return;
  targets.mark(decision.command);
  clearTimeout(ringing);
  ringing = setTimeout(() => targets.mark(null), RINGED);
}
