// One cursor that moves towards the goal of the class in the lead. At the goal, the command comes.
// It is drawn around (0, 0), with the goals 100 away and their names within 160. Needs cursor.css.

import { svg } from "./page.js";

const REACH = 100;
const [GOAL, BALL] = [19, 11]; // radii
const TOUCHING = (REACH - GOAL - BALL) / REACH;
const DWELL = 700; // ms for which a command holds the cursor in its goal
const LONGEST_NAME = 12;
const USUAL = [
  [/left/i, 180],
  [/right/i, 0],
  [/feet|foot|^(down|back|stop)/i, 90],
  [/tongue|^(up|forward|go$)/i, 270],
];
const SPARE = [180, 0, 270, 90, 225, 315, 135, 45];

// Angles are in degrees, clockwise from the right.
export const usualAngle = (name) => USUAL.find(([words]) => words.test(name))?.[1];

// {class: angle}, each class with one of its own: the one that it prefers, if that is free.
export function goalAngles(classes, preferred = usualAngle) {
  const angles = new Map();
  const free = (angle) => angle !== undefined && ![...angles.values()].includes(angle);
  for (const name of classes) if (free(preferred(name))) angles.set(name, preferred(name));
  for (const name of classes) if (!angles.has(name)) angles.set(name, SPARE.find(free));
  return Object.fromEntries(angles);
}

export class Cursor {
  #goals = new Map();
  #ball = svg("circle", { class: "ball", r: BALL });
  #reached = { label: null, at: -Infinity };

  // Fills the SVG `group`. `angles` is {class: angle}, and `names` may have other words for them.
  constructor(group, angles, names = {}) {
    for (const [label, angle] of Object.entries(angles)) {
      const [x, y] = [Math.cos, Math.sin].map((f) => Math.round(REACH * f((angle * Math.PI) / 180)));
      const node = drawGoal(x, y, angle, Object.hasOwn(names, label) ? names[label] : label);
      this.#goals.set(label, { x, y, node });
    }
    const goals = [...this.#goals.values()].map(({ node }) => node);
    group.classList.add("cursor");
    group.replaceChildren(...goals, svg("circle", { class: "home", r: 5 }), this.#ball);
  }

  // `progress` is {class: its share of the way to its command}. The whole way ends at the goal's
  // rim, as only a command takes the cursor inside.
  move(progress) {
    const { label: reached, at } = this.#reached;
    if (reached && performance.now() - at < DWELL) progress = { [reached]: 1 };
    const way = (label) => (progress[label] || 0) * (label === reached ? 1 : TOUCHING);
    const along = (axis) => [...this.#goals].reduce((sum, [label, goal]) => sum + goal[axis] * way(label), 0);
    this.#ball.style.transform = `translate(${along("x").toFixed()}px, ${along("y").toFixed()}px)`;
  }

  // Marks the goal that is asked for, or none.
  cue(label) {
    this.#mark("cued", label);
  }

  // Marks the goal whose command has come, or none. The next moves go into it.
  reach(label) {
    if (label !== this.#reached.label) this.#reached = { label, at: performance.now() };
    this.#mark("reached", label);
  }

  #mark(look, marked) {
    for (const [label, { node }] of this.#goals) node.classList.toggle(look, label === marked);
  }
}

function drawGoal(x, y, angle, name) {
  const letters = [...name];
  const short = letters.length > LONGEST_NAME ? `${letters.slice(0, LONGEST_NAME - 1).join("")}…` : name;
  const turned = { transform: `rotate(${angle})` };
  return svg(
    "g",
    { class: "goal" },
    svg("path", { class: "track", d: `M0 0H${REACH - GOAL}`, ...turned }),
    svg("circle", { cx: x, cy: y, r: GOAL }),
    svg("path", { class: "arrow", d: `M${REACH - 8} 0h16m-7-7l7 7l-7 7`, ...turned }),
    svg("text", { x, y: y + (y < 0 ? -1 : 1) * (GOAL + 17) }, short),
  );
}
