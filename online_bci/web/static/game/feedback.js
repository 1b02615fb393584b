// The cursor of the practice runs, in a thought bubble at the chair.

import { Cursor, goalAngles, usualAngle } from "../shared/cursor.js";
import { $, set } from "../shared/page.js";

const PADDING = 16; // in the cursor's units
const REACHED = 900; // ms that a command stays on show

export class Feedback {
  #cursor;
  #reached = null;
  #timer;

  // The classes that steer have their goals on the side that they turn to.
  constructor({ labels, sides }) {
    const preferred = (label) => [180, 0][sides.indexOf(label)] ?? usualAngle(label);
    const [frame, group] = [$("#thought svg"), $("#thought svg > g")];
    $("#course").classList.toggle("crowded", labels.length > 2);
    this.#cursor = new Cursor(group, goalAngles(labels.filter((label) => label !== "rest"), preferred));
    const { x, y, width, height } = group.getBBox();
    set(frame, "viewBox", [x - PADDING, y - PADDING, width + 2 * PADDING, height + 2 * PADDING].join(" "));
    frame.style.setProperty("--width", width + 2 * PADDING);
  }

  // `progress` is {class: its share of the way to its command}, and `cue` the class that is due.
  show(progress, cue) {
    this.#cursor.reach(this.#reached);
    this.#cursor.move(this.#reached ? { [this.#reached]: 1 } : progress);
    this.#cursor.cue(cue);
  }

  // Shows for a moment that a command or an answer has come.
  reach(label) {
    this.#reached = label;
    clearTimeout(this.#timer);
    this.#timer = setTimeout(() => (this.#reached = null), REACHED);
  }
}
