// What stands still in the scenes. Each prop faces south, and is painted by `p`, a Painter. `chance`
// is a fixed number from 0 to 1 that makes one unlike the next.

import { circle, rectangle } from "./painter.js";

const [WOOD, DARK_WOOD, WHITE, IRON, STONE] = ["#c99562", "#8a5d3b", "#f7f4ee", "#3b4554", "#d5d3cf"];
const [WATER, GLASS, LAMPLIGHT] = ["#6cc3e8", "#a9d8f0", "#ffdf8e"];
const LEAVES = ["#55ab5c", "#6cba58", "#479f68", "#8cc152", "#55ab5c", "#f2a9c0", "#eeb04a"];
const BRIGHT = ["#ee6c6c", "#f6c445", "#5aa9e6", "#a985dd", "#f590b4", "#4fbfa5"];
const FRONTS = ["#fbe3b8", "#f7c9bd", "#cfe5f2", "#fdf6e9", "#d6e8c8"];
const ROOFS = ["#d9694f", "#5f7a99", "#c0564f", "#e08b54"];

export const pick = (options, chance) => options[Math.floor(chance * 997) % options.length];

function legs(p, x, y, height) {
  for (const [east, south] of rectangle(-x, -y, x, y)) p.line([[east, south, 0], [east, south, height]], 0.05, DARK_WOOD);
}

function pane(p, [x0, x1], y, [bottom, top], lit = p.darkness) {
  p.panel([x0 - 0.03, x1 + 0.03], y, [bottom - 0.04, top + 0.04], "#ffffff");
  if (lit) p.shining(() => p.panel([x0, x1], y, [bottom, top], LAMPLIGHT));
  else p.panel([x0, x1], y, [bottom, top], GLASS);
  p.line([[(x0 + x1) / 2, y, bottom], [(x0 + x1) / 2, y, top]], 0.02, "#ffffff");
}

// Outdoors

export function tree(p, chance) {
  const [size, leaves] = [0.85 + 0.3 * chance, pick(LEAVES, chance)];
  p.shadow(0.2, 0.1, 0.55 * size);
  p.line([[0, 0, 0], [0, 0, 0.8]], 0.13, DARK_WOOD);
  for (const [x, z, radius] of [[0.3, 0.88, 0.33], [0, 1.3, 0.42], [-0.28, 0.98, 0.35], [0.06, 0.88, 0.3]]) {
    p.ball([x * size, 0.6 * x * size, z * size], radius * size, leaves);
  }
}

export function fir(p, chance) {
  p.shadow(0.15, 0.08, 0.5);
  p.line([[0, 0, 0], [0, 0, 0.4]], 0.12, DARK_WOOD);
  [0.5, 0.4, 0.28].forEach((radius, tier) => {
    const z = 0.3 + tier * (0.36 + 0.12 * chance);
    const rim = circle(radius, (x, y) => [x, y, z], 10);
    const facets = rim.map((point, at) => [point, rim[(at + 1) % 10], [0, 0, z + 0.75]]);
    facets.sort(([a], [b]) => p.nearness(a) - p.nearness(b));
    for (const facet of facets) p.shape(facet, "#3b9468", 0.95 + 0.05 * tier - 0.35 * (facet[0][0] + facet[0][1]));
  });
}

export function bush(p, chance) {
  p.shadow(0.06, 0.04, 0.33);
  for (const [x, y, radius] of [[0.12, -0.06, 0.19], [-0.14, -0.04, 0.17], [0, 0.1, 0.15]]) {
    p.ball([x, y, 0.8 * radius], radius, pick(LEAVES.slice(0, 4), chance));
  }
}

export function flowers(p, chance) {
  p.disc([0, 0, 0], 0.3, "#5da653");
  for (const [x, y] of [[0, 0], ...circle(0.19, (...point) => point, 6, 9 * chance)]) {
    p.line([[x, y, 0], [x, y, 0.15]], 0.02, "#3f8a48");
    p.dot([x, y, 0.17], 0.055, pick(BRIGHT, chance));
    p.dot([x, y, 0.17], 0.02, "#fff6d8");
  }
}

export function bench(p) {
  legs(p, 0.33, 0.1, 0.2);
  for (const z of [0.28, 0.39]) p.box([-0.4, 0.4], [-0.16, -0.12], [z, z + 0.08], WOOD);
  p.box([-0.4, 0.4], [-0.12, 0.14], [0.18, 0.22], WOOD);
}

export function lantern(p) {
  p.glow([0, 0, 0], 1.5, true);
  p.shadow(0.04, 0.02, 0.12);
  p.line([[0, 0, 0], [0, 0, 0.2]], 0.09, IRON);
  p.line([[0, 0, 0], [0, 0, 1.15]], 0.045, IRON);
  p.glow([0, 0, 1.22], 0.5);
  p.shining(() => p.dot([0, 0, 1.22], 0.1, "#fff0bd"));
  p.cylinder([0, 0], 0.11, [1.3, 1.33], IRON);
}

export function house(p, chance) {
  const floors = chance > 0.6 ? 2 : 1;
  const [eaves, front, roof] = [0.3 + 0.6 * floors, pick(FRONTS, chance), pick(ROOFS, chance)];
  const slope = (y) => [[-0.85, y, eaves - 0.06], [0.85, y, eaves - 0.06], [0.85, 0, eaves + 0.6], [-0.85, 0, eaves + 0.6]];
  p.glow([0, 0.8, 0], 1, true);
  p.box([-0.75, 0.75], [-0.6, 0.6], [0, eaves], front);
  p.panel([-0.14, 0.14], 0.6, [0, 0.56], pick(BRIGHT, chance));
  for (const x of [-0.58, 0.3]) pane(p, [x, x + 0.28], 0.6, [0.28, 0.58]);
  for (const x of floors > 1 ? [-0.58, -0.14, 0.3] : []) pane(p, [x, x + 0.28], 0.6, [0.85, 1.15]);
  p.shape(slope(-0.7), roof, 0.7);
  p.shape([[-0.75, -0.6, eaves - 0.01], [-0.75, 0.6, eaves - 0.01], [-0.75, 0, eaves + 0.55]], front, 0.76);
  p.shape(slope(0.7), roof);
  for (const share of [0.25, 0.5, 0.75]) {
    p.line([-0.84, 0.84].map((x) => [x, 0.7 * share, eaves + 0.6 - 0.66 * share]), 0.014, roof, 0.88);
  }
  p.box([0.35, 0.55], [0.1, 0.28], [eaves + 0.38, eaves + 0.78], STONE, IRON);
  p.turnTo(1); // to the west side
  for (let floor = 0; floor < floors; floor++) pane(p, [-0.18, 0.18], 0.75, [0.3 + 0.57 * floor, 0.6 + 0.57 * floor], false);
}

export function stall(p, chance) {
  p.box([-0.4, 0.4], [-0.2, 0.25], [0, 0.3], WOOD);
  [-0.26, 0, 0.26].forEach((x, at) => p.ball([x, 0.1, 0.36], 0.09, BRIGHT[at]));
  legs(p, 0.4, 0.24, 0.75);
  for (let at = 0; at < 6; at++) {
    const [x0, x1] = [0.16 * at - 0.48, 0.16 * at - 0.32];
    p.shape([[x0, -0.3, 0.92], [x1, -0.3, 0.92], [x1, 0.3, 0.75], [x0, 0.3, 0.75]], at % 2 ? WHITE : pick(BRIGHT, chance));
    p.panel([x0, x1], 0.3, [0.68, 0.75], at % 2 ? STONE : pick(BRIGHT, chance));
  }
}

export function car(p, chance) {
  const paint = pick(BRIGHT, chance);
  p.shadow(0.1, 0, 0.55);
  p.box([-0.6, 0.6], [-0.27, 0.27], [0.1, 0.33], paint);
  p.box([-0.38, 0.25], [-0.24, 0.24], [0.33, 0.55], GLASS, paint);
  for (const x of [-0.35, 0.35]) {
    p.shape(circle(0.13, (dx, dz) => [x + dx, 0.28, 0.13 + dz]), IRON);
    p.dot([x, 0.28, 0.13], 0.045, STONE);
  }
}

export function fountain(p) {
  p.cylinder([0, 0], 0.48, [0, 0.15], STONE, WHITE);
  p.disc([0, 0, 0.15], 0.39, WATER);
  p.cylinder([0, 0], 0.06, [0.15, 0.42], STONE);
  p.cylinder([0, 0], 0.2, [0.42, 0.47], STONE, WATER);
  for (const [x, y] of circle(0.3, (...point) => point, 6)) {
    p.line([[0, 0, 0.5], [0.3 * x, 0.3 * y, 0.72], [0.7 * x, 0.7 * y, 0.62], [x, y, 0.2]], 0.02, "#e9f8ffcc");
  }
}

export function pond(p) {
  const pools = [[-0.45, 0, 0.85], [0.5, 0.1, 0.75]];
  for (const [rim, colour] of [[0.1, "#e6d9b4"], [0, WATER], [-0.25, "#5cb6e2"]]) {
    for (const [x, y, radius] of pools) p.disc([x, y, 0], radius + rim, colour);
  }
  for (const [x, y] of [[-0.8, 0.3], [-0.6, 0.52], [0.8, -0.2]]) p.disc([x, y, 0], 0.11, LEAVES[1]);
  for (const [x, y, feathers] of [[-0.3, -0.2, WHITE], [0.3, 0.25, "#ffd84d"]]) {
    p.line([[x - 0.07, y, 0.06], [x + 0.05, y, 0.06]], 0.14, feathers);
    p.line([[x + 0.1, y, 0.19], [x + 0.2, y, 0.17]], 0.035, "#f28a30");
    p.dot([x + 0.09, y, 0.19], 0.055, feathers);
  }
}

// `joins(east, south)` says whether that neighbour is a hedge too.
export function hedge(p, chance, joins) {
  const block = (xs, ys) => p.box(xs, ys, [0.01, 0.36], "#4c9f58", "#68b963");
  if (joins(1, 0)) block([0.27, 0.73], [-0.27, 0.27]);
  block([-0.27, 0.27], [-0.27, 0.27]);
  if (joins(0, 1)) block([-0.27, 0.27], [0.27, 0.73]);
  for (const [x, y] of circle(0.16, (...point) => point, 3, 9 * chance)) {
    p.dot([x, y, 0.36], 0.03, chance > 0.8 ? "#ffd3e0" : "#7fca72");
  }
}

// Indoors

export function wall(p, chance, height) {
  p.box([-0.5, 0.5], [-0.06, 0.06], [0, height], "#fbeedd", "#ffffff");
  p.panel([-0.5, 0.5], 0.06, [0, 0.09], "#ffffff");
  if (height < 1 || chance < 0.3) return;
  if (chance > 0.62) return pane(p, [-0.3, 0.3], 0.06, [0.65, 1.2], false);
  p.panel([-0.22, 0.22], 0.06, [0.8, 1.18], DARK_WOOD);
  p.panel([-0.19, 0.19], 0.06, [0.83, 1.15], WHITE);
  p.shape([[-0.16, 0.06, 0.86], [0.16, 0.06, 0.86], [-0.03, 0.06, 1.08]], pick(BRIGHT, chance));
}

export function bookcase(p, chance) {
  p.box([-0.45, 0.45], [-0.42, -0.12], [0, 1.15], WOOD);
  for (const z of [0.08, 0.44, 0.8]) {
    p.panel([-0.4, 0.4], -0.12, [z, z + 0.29], DARK_WOOD);
    for (let book = 0; book < 7; book++) {
      const [x, kind] = [0.105 * book - 0.38, chance + z * (book + 1) ** 2];
      p.panel([x, x + 0.085], -0.12, [z, z + pick([0.18, 0.22, 0.25, 0.25, 0], kind)], pick(BRIGHT, kind));
    }
  }
}

export function plant(p) {
  p.shadow(0.05, 0.03, 0.22);
  p.cylinder([0, 0], 0.14, [0, 0.24], "#dd8560", DARK_WOOD);
  for (const [x, z, radius] of [[0.11, 0.45, 0.15], [0, 0.62, 0.16], [-0.1, 0.43, 0.15]]) p.ball([x, x, z], radius, LEAVES[0]);
}

export function lamp(p) {
  p.glow([0, 0, 0], 1.9, true);
  p.disc([0, 0, 0], 0.13, IRON);
  p.line([[0, 0, 0], [0, 0, 0.9]], 0.03, IRON);
  p.glow([0, 0, 1], 0.7);
  p.shining(() => p.cylinder([0, 0], 0.17, [0.88, 1.12], "#ffe9a8", "#fff8e0"));
}

function seating(p, [x0, x1], colour) {
  p.box([x0, x1], [-0.35, -0.17], [0, 0.56], colour);
  p.box([x1 - 0.15, x1], [-0.17, 0.33], [0, 0.4], colour);
  p.box([x0 + 0.15, x1 - 0.15], [-0.17, 0.31], [0, 0.27], colour);
  p.box([x1 - 0.48, x1 - 0.2], [-0.17, -0.07], [0.27, 0.5], WHITE);
  p.box([x0, x0 + 0.15], [-0.17, 0.33], [0, 0.4], colour);
}

export const sofa = (p) => seating(p, [-0.35, 1.35], "#4fa8a5");
export const armchair = (p) => seating(p, [-0.38, 0.38], "#f0b848");

export function table(p, chance) {
  const stool = (x) => p.cylinder([x, 0], 0.15, [0, 0.26], WOOD, pick(BRIGHT, chance));
  p.shadow(0.06, 0.04, 0.46);
  stool(0.62);
  p.cylinder([0, 0], 0.06, [0, 0.42], DARK_WOOD);
  p.cylinder([0, 0], 0.42, [0.42, 0.47], WOOD, WHITE);
  p.disc([0, 0, 0.47], 0.16, GLASS);
  for (const x of [0.05, -0.05]) p.ball([x, -x, 0.53], 0.06, x > 0 ? BRIGHT[0] : BRIGHT[1]);
  stool(-0.62);
}

export function bed(p, chance) {
  p.box([-0.55, 0.55], [-0.42, -0.34], [0, 0.62], WOOD);
  p.box([-0.52, 0.52], [-0.34, 1.2], [0, 0.26], WOOD, WHITE);
  for (const x of [0.05, -0.43]) p.box([x, x + 0.38], [-0.28, -0.02], [0.26, 0.34], "#ffffff");
  p.box([-0.55, 0.55], [0.14, 1.23], [0.14, 0.31], pick(BRIGHT, chance));
}

export function desk(p) {
  legs(p, 0.42, 0.22, 0.46);
  p.box([-0.48, 0.48], [-0.3, 0.28], [0.46, 0.51], WOOD, WHITE);
  p.box([-0.28, 0.28], [-0.14, -0.11], [0.55, 0.92], IRON);
  const trace = Array.from({ length: 13 }, (_, at) => [0.038 * at - 0.23, -0.11, 0.74 + 0.08 * Math.sin(at * at)]);
  p.shining(() => p.line(trace, 0.016, "#7fe0c0"));
}

export function counter(p, chance) {
  p.box([-0.5, 0.5], [-0.42, 0.12], [0, 0.5], "#8fb9cf", WHITE);
  for (const x of [-0.25, 0.25]) p.line([[x - 0.08, 0.12, 0.38], [x + 0.08, 0.12, 0.38]], 0.025, WHITE);
  if (chance > 0.5) for (const x of [-0.2, 0.2]) p.disc([x, -0.15, 0.5], 0.13, IRON);
  else p.cylinder([0.1, -0.2], 0.11, [0.5, 0.64], pick(BRIGHT, chance));
}

export function fridge(p) {
  p.box([-0.15, 0.48], [-0.42, 0.14], [0, 1.12], "#e9eef2");
  p.line([[-0.15, 0.14, 0.72], [0.48, 0.14, 0.72]], 0.015, IRON);
  for (const z of [0.45, 0.8]) p.line([[-0.06, 0.14, z], [-0.06, 0.14, z + 0.18]], 0.03, IRON);
}
