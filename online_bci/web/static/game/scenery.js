// Paints all that stands still around a course: the ground, the road, and the props from far to near.
// It runs as a worker, since a painting takes many frames, which a flickering target can't spare.

import { locate } from "./courses.js";
import { Sheet } from "./layers.js";
import { nearness, project, rectangle } from "./painter.js";
import { pick, wall } from "./props.js";
import { LEGEND, MEADOW, SCENES } from "./scenes.js";

const GRASS = "#9fd37f";
const MAP = { left: -2, top: -2, right: 16, bottom: 8 };
const BEYOND = 14; // squares around the map that may come into view
const PROP = 2; // squares that a prop reaches from its place, at most

// A number from 0 to 1 that looks random, and is the same each time for a place.
const chanceAt = (x, y) => Math.abs(43758.5453 * Math.sin(12.9898 * x + 78.233 * y + 1)) % 1;

function* grid(x0, y0, x1, y1, step) {
  for (let y = y0; y < y1; y += step) for (let x = x0; x < x1; x += step) yield [x, y];
}

// Takes an order as JSON, and answers with that order and its picture.
onmessage = ({ data: order }) => {
  const { course, legs, frame, unit, pixelRatio, darkness } = JSON.parse(order);
  const picture = new Sheet(frame, unit, pixelRatio, true).paint(darkness, (p) => scenery(p, course, legs, frame));
  postMessage({ order, picture }, [picture.bitmap]);
};

// Whether something at that place could show.
function inView(frame, place) {
  const [x, y] = project(place);
  const [across, down] = [x - frame.left, y - frame.top];
  return across > -PROP && across < frame.width + PROP && down > -PROP && down < frame.height + PROP;
}

function scenery(p, course, legs, frame) {
  const scene = { ...MEADOW, ...SCENES[course] };
  const bounds = [MAP.left - BEYOND, MAP.top - BEYOND, MAP.right + BEYOND, MAP.bottom + BEYOND];
  const land = (step) => [...grid(...bounds, step)].filter((place) => inView(frame, place));
  p.darkness *= scene.darkness ?? 1;
  p.shape(rectangle(-99, -99, 99, 99), GRASS);
  for (const [x, y] of land(1)) grass(p, x + chanceAt(x, y), y + chanceAt(y, x));
  for (const each of scene.floors) floor(p, ...each);
  road(p, legs, scene);
  const things = [...mapped(scene.map), ...scene.walls.flatMap(pieces), ...scattered(scene.around, land(2))];
  things.sort((a, b) => nearness(a.x, a.y) - nearness(b.x, b.y));
  for (const { x, y, heading, paint, detail } of things) paint(p.moveTo(x, y, heading), chanceAt(x, y), detail);
}

function grass(p, x, y) {
  const chance = chanceAt(x, y);
  if (chance < 0.2) p.disc([x, y, 0], 0.4 + 2 * chance, "#ffffff12");
  else if (chance < 0.3) p.dot([x, y, 0], 0.03, "#fffbe8");
  else p.line([[x - 0.05, y - 0.03, 0.08], [x, y, 0], [x + 0.04, y + 0.03, 0.1]], 0.022, GRASS, 0.88);
}

function floor(p, x0, y0, x1, y1, colour, pattern) {
  p.shape(rectangle(x0, y0, x1, y1), colour);
  if (pattern === "tiles") {
    for (const [x, y] of grid(x0, y0, x1 - 0.25, y1 - 0.25, 0.5)) {
      if (Math.round(2 * (x + y)) % 2) p.shape(rectangle(x, y, x + 0.5, y + 0.5), colour, 0.95);
    }
  }
  for (let y = y0; pattern === "planks" && y < y1; y += 0.25) {
    for (let x = x0 - 2 * chanceAt(0, y); x < x1; x += 2) {
      const plank = rectangle(Math.max(x, x0), y, Math.min(x + 1.98, x1), y + 0.235);
      p.shape(plank, colour, 1 + 0.06 * chanceAt(x, y));
    }
  }
}

function road(p, legs, { road: surface, edge, dashes }) {
  const along = (distance) => {
    const { x, y, leg } = locate(legs, distance);
    return p.moveTo(x, y, leg.heading);
  };
  for (const [half, colour] of [[0.64, edge], [0.54, surface]]) {
    for (const { from, to } of legs) along(from).shape(rectangle(-half, -half, to - from + half, half), colour);
  }
  const length = legs.at(-1).to;
  for (let at = 0.35; at < length - 1; at += 1) {
    if (dashes) along(at).shape(rectangle(0, -0.025, 0.32, 0.025), dashes);
    else along(at).line([[0.08, -0.12], [0.2, 0], [0.08, 0.12]], 0.035, edge);
  }
  along(length);
  for (const [column, row] of grid(0, 0, 3, 6, 1)) {
    const [x, y] = [0.18 * column, 0.18 * row - 0.54];
    p.shape(rectangle(x, y, x + 0.18, y + 0.18), (column + row) % 2 ? "#2c3440" : "#ffffff");
  }
}

function mapped(map) {
  return map.flatMap((line, row) =>
    [...line].flatMap((letter, column) => {
      const joins = (east, south) => map[row + south]?.[column + east] === letter;
      return LEGEND[letter] ? { x: MAP.left + column, y: MAP.top + row, paint: LEGEND[letter], detail: joins } : [];
    }),
  );
}

// A wall in pieces of one square, so that each takes its place among the props.
function pieces([x, y, length, heading, height]) {
  return Array.from({ length }, (_, index) => {
    const [east, south] = heading ? [0, index + 0.5] : [index + 0.5, 0];
    return { x: x + east, y: y + south, heading, paint: wall, detail: height };
  });
}

function scattered(letters, places) {
  const beyond = ([x, y]) => x < MAP.left - 1 || x > MAP.right + 1 || y < MAP.top - 1 || y > MAP.bottom + 1;
  return places.filter(beyond).map(([x, y]) => ({
    x: x + 0.4 * chanceAt(x, y),
    y: y + 0.6 * chanceAt(y, x),
    paint: LEGEND[pick(letters, chanceAt(x, y))],
  }));
}
