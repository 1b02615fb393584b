// The demo's simulated pilot: it attempts what the arrow keys say or, left alone, what the game
// needs. It never touches the chair, which moves only by what the decoder makes of the signal.

import { $, element, write } from "../shared/page.js";

const TURNS = { ArrowLeft: -1, ArrowRight: 1 };
// One thought gives one command, so for a held key the pilot tries, relaxes and tries again.
const TRY = 5000; // ms, unless its command comes sooner
const RELAX = 4000; // ms after which the decoder takes the same thought for a new one
const TAKEOVER = 8000; // ms without a key or its try

export class Pilot {
  #turn = 0; // that a key asks for
  #held = false;
  #owed = false; // even a short press gets one whole try
  #steeredAt = -Infinity;
  #tryingSince = null;
  #spent = { label: "", at: -Infinity }; // the latest thought that has fired or failed

  constructor(game) {
    this.game = game;
    addEventListener("keydown", (event) => {
      if (!TURNS[event.key] || event.repeat || event.altKey || event.target.matches("input")) return;
      this.#press(TURNS[event.key]);
    });
    addEventListener("keyup", (event) => (this.#held &&= TURNS[event.key] !== this.#turn));
    for (const type of ["blur", "pointerup", "pointercancel"]) addEventListener(type, () => (this.#held = false));

    const key = (turn, arrow, ariaLabel) => {
      const button = Object.assign(element("button", "", arrow), { ariaLabel, tabIndex: -1 });
      button.onpointerdown = () => this.#press(turn);
      return button;
    };
    const [left, right] = [key(-1, "←", "Turn left"), key(1, "→", "Turn right")];
    const hint = element("span", "", "Hold ", left, " or ", right, " until the chair turns.");
    $("#pilot").replaceChildren(hint, Object.assign(element("strong", "push"), { id: "imagining" }));
    $("#pilot").hidden = false;
  }

  // Takes each decision's command.
  hear(command) {
    if (command !== "none" && !this.game.assisted) this.#spend(command);
  }

  // What the pilot attempts now: a class, or "" for nothing.
  attempt() {
    const { game } = this;
    if (this.#held || this.#owed) this.#steeredAt = performance.now();
    else [this.#turn, this.#tryingSince] = [0, null];
    const alone = performance.now() - this.#steeredAt > TAKEOVER;
    const own = game.offering ? game.labelFor(1) : game.cue;
    const label = (!document.hidden && (alone ? own : this.#keyed())) || "";
    const idle = this.#turn ? "pausing between two tries" : game.words.resting;
    const doing = label ? game.words.acting(label) : idle;
    write($("#imagining"), `${alone ? "Driving alone" : "You steer"}: ${doing}`);
    return label;
  }

  #press(turn) {
    if (turn !== this.#turn) this.#tryingSince = null;
    [this.#turn, this.#held, this.#owed] = [turn, true, true];
  }

  #keyed() {
    if (!this.#turn || this.game.heldBack) return "";
    const [now, label] = [performance.now(), this.game.labelFor(this.#turn)];
    if (label === this.#spent.label && now - this.#spent.at < RELAX) return "";
    this.#tryingSince ??= now;
    if (now - this.#tryingSince > TRY) this.#spend(label);
    return label;
  }

  #spend(label) {
    this.#spent = { label, at: performance.now() };
    if (this.#tryingSince === null || label !== this.game.labelFor(this.#turn)) return;
    [this.#tryingSince, this.#owed] = [null, false];
  }
}
