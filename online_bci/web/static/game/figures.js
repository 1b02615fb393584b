// What moves in the game, or stands where the chair passes. Each figure faces along x, and is
// painted by `p`, a Painter.

import { circle } from "./painter.js";

const [TYRE, STEEL, FRAME, SEAT] = ["#232a35", "#dfe6ee", "#1683d8", "#2f3a4c"];
const [SKIN, JUMPER, TROUSERS, CAP] = ["#e9b088", "#ff7a3d", "#35507e", "#f7fafd"];
const WHEEL = 0.31; // radius
const FESTIVE = ["#ff6b6b", "#ffc93c", "#3bb8f0", "#5fd08a", "#c58bf2"];

// Each part is [a point that says how near it is, what paints it].
function farToNear(p, parts) {
  for (const [, paint] of parts.sort(([a], [b]) => p.nearness(a) - p.nearness(b))) paint();
}

// The wheelchair and its rider, after `rolled` squares.
export function chair(p, rolled, cheering) {
  p.shadow(0.06, 0, 0.46);
  const sides = [-1, 1].flatMap((side) => [
    [[0, 9 * side], () => wheel(p, 0.28 * side, rolled)],
    [[0, 6 * side], () => arm(p, side, cheering)],
    [[0, 3 * side], () => frame(p, 0.2 * side)],
    [[0.3, 0.09 * side], () => leg(p, 0.09 * side)],
  ]);
  p.box([-0.2, 0.22], [-0.2, 0.2], [0.36, 0.43], SEAT);
  farToNear(p, [
    ...sides,
    [[-0.3, 0], () => p.box([-0.26, -0.21], [-0.19, 0.19], [0.45, 0.78], SEAT)],
    [[0, 0], () => trunk(p)],
  ]);
  head(p);
}

function wheel(p, y, rolled) {
  const hub = [-0.1, y, WHEEL];
  const ring = (radius, ...more) => circle(radius, (dx, dz) => [hub[0] + dx, y, WHEEL + dz], ...more);
  p.shape(ring(WHEEL), "#ffffff30");
  for (const end of ring(WHEEL - 0.03, 8, -rolled / WHEEL)) p.line([hub, end], 0.013, STEEL);
  p.loop(ring(WHEEL - 0.045), 0.03, STEEL);
  p.loop(ring(WHEEL - 0.01), 0.05, TYRE);
  p.dot(hub, 0.042, FRAME);
}

function frame(p, y) {
  const caster = circle(0.06, (dx, dz) => [0.3 + dx, y, 0.07 + dz], 12);
  p.loop(caster, 0.04, TYRE);
  p.line([[-0.27, y, 0.84], [-0.22, y, 0.39], [0.24, y, 0.39], [0.33, y, 0.16], [0.5, y, 0.12]], 0.04, FRAME);
  p.line([[0.3, y, 0.22], [0.3, y, 0.07]], 0.025, STEEL);
  p.line([[-0.27, y, 0.84], [-0.39, y, 0.84]], 0.05, TYRE);
}

function leg(p, y) {
  p.line([[-0.04, y, 0.5], [0.27, y, 0.51], [0.37, y, 0.23]], 0.135, TROUSERS, 1 + p.nearness([0, y]));
  p.line([[0.37, y, 0.18], [0.49, y, 0.17]], 0.1, CAP);
}

function trunk(p) {
  for (const y of [-0.05, 0.05]) p.line([[-0.06, y, 0.59], [-0.07, y, 0.8]], 0.25, JUMPER);
}

function arm(p, side, cheering) {
  const [elbow, hand] = cheering
    ? [[0, 0.33 * side, 1.02], [0.04, 0.38 * side, 1.26]]
    : [[-0.04, 0.21 * side, 0.66], [0.16, 0.17 * side, 0.63]];
  p.line([[-0.07, 0.16 * side, 0.85], elbow, hand], 0.095, JUMPER, 0.88);
  p.dot(hand, 0.052, SKIN);
}

// With an EEG cap, of course.
function head(p) {
  const on = ([x, y, z], radius) => [radius * x - 0.04, radius * y, 1.1 + radius * z];
  const inSight = (direction) => p.nearness(direction) + 0.68 * direction[2] > 0.15;
  p.dot(on([0, 0, 0], 0), 0.155, SKIN);
  p.dot(on([1, 0, -0.25], 0.15), 0.03, SKIN);
  // The cap is the part of the head above a plane that dips towards the neck.
  for (let height = 0.2; height < 1; height += 0.08) {
    const slice = circle(Math.sqrt(1 - height ** 2), (u, y) => [0.82 * u - 0.57 * height, y, 0.57 * u + 0.82 * height]);
    p.shape(slice.map((direction) => on(direction, 0.168)), CAP, 0.86 + 0.14 * height);
  }
  const electrodes = [[-0.57, 0, 0.82], ...circle(0.72, (u, y) => [0.82 * u - 0.4, y, 0.57 * u + 0.57], 7)];
  for (const direction of electrodes.filter(inSight)) p.dot(on(direction, 0.165), 0.021, FRAME);
  for (const eye of [[0.9, -0.4, 0.2], [0.9, 0.4, 0.2]].filter(inSight)) p.dot(on(eye, 0.15), 0.019, TYRE);
  const smile = [[0.84, -0.36, -0.3], [0.88, -0.14, -0.42], [0.88, 0.14, -0.42], [0.84, 0.36, -0.3]];
  if (inSight([1, 0, -0.3])) p.line(smile.map((direction) => on(direction, 0.15)), 0.012, SKIN, 0.6);
}

// One wing of a gate, from its post.
export function wing(p) {
  const bars = [0.14, 0.28, 0.42, 0.56].map((x) => [[x, 0, 0.1], [x, 0, 0.62 + x / 3]]);
  const rails = [0.2, 0.52].map((z) => [[0, 0, z], [0.58, 0, z]]);
  const post = () => {
    p.cylinder([0, 0], 0.065, [0, 0.8], "#f4f1ea");
    p.ball([0, 0, 0.87], 0.085, "#ffc93c");
  };
  p.shadow(0, 0, 0.14);
  farToNear(p, [
    [[0, 0], post],
    [[1, 0], () => [...rails, ...bars].forEach((bar, at) => p.line(bar, 0.06, "#d9484f", at < 2 ? 0.8 : 1))],
  ]);
}

export function cat(p, awake) {
  const [fur, z] = ["#ee9a45", awake ? 0.24 : 0.11];
  const tail = awake ? [[-0.3, 0, 0.36], [-0.27, 0, 0.54]] : [[-0.33, 0.12, 0.04], [-0.14, 0.24, 0.04]];
  const body = () => {
    for (const x of awake ? [-0.17, -0.1, 0.06, 0.13] : []) p.line([[x, 0, z], [x, 0, 0.02]], 0.05, fur, 0.85);
    p.line([[-0.2, 0, z], ...tail], 0.055, fur);
    p.line([[-0.12, 0, z], [0.08, 0, z]], awake ? 0.19 : 0.24, fur);
    for (const x of [-0.14, -0.04, 0.06]) p.line([[x, -0.05, z + 0.06], [x, 0.05, z + 0.06]], 0.028, fur, 0.75);
  };
  const face = () => {
    for (const y of [-1, 1]) p.shape([[0.2, 0.125 * y, z + 0.12], [0.22, 0.11 * y, z + 0.32], [0.24, 0, z + 0.2]], fur, 0.85);
    p.dot([0.22, 0, z + 0.09], 0.115, fur, 1.07);
    if (p.nearness([1, 0]) < 0) return;
    p.dot([0.31, 0, z + 0.06], 0.04, CAP);
    for (const y of [-0.055, 0.055]) p.line([[0.29, y - 0.012, z + 0.14], [0.29, y + 0.012, z + 0.14]], 0.024, TYRE);
  };
  p.shadow(0, 0, 0.3);
  farToNear(p, [[[0, 0], body], [[1, 0], face]]);
}

// The chequered banner over the finish, with balloons on its poles.
export function banner(p) {
  for (const y of [-0.72, 0.72]) {
    p.shadow(0, y, 0.13);
    p.line([[0, y, 0], [0, y, 1.85]], 0.06, STEEL);
    [[-0.17, 1.1], [0.15, 1.22], [0, 0.92]].forEach(([aside, z], at) => {
      const balloon = [aside, 1.25 * y + aside, z];
      p.line([[0, y, 0.45], balloon], 0.01, STEEL);
      p.ball(balloon, 0.14, FESTIVE[at + (y > 0 ? 0 : 2)]);
    });
  }
  for (let at = 0; at < 36; at++) {
    const [y, z] = [0.12 * (at % 12) - 0.72, 1.42 + 0.13 * Math.floor(at / 12)];
    const square = [[0, y, z], [0, y + 0.12, z], [0, y + 0.12, z + 0.13], [0, y, z + 0.13]];
    p.shape(square, (at + Math.floor(at / 12)) % 2 ? TYRE : CAP);
  }
}

// Lies on the ground, and shows where the course goes on.
export function arrow(p) {
  const half = [[0.72, 0.11], [1.15, 0.11], [1.15, 0.3]];
  const outline = [...half, [1.55, 0], ...half.map(([x, y]) => [x, -y]).reverse()];
  p.loop(outline, 0.07, "#ffffff");
  p.shape(outline, FRAME);
}
