// The scene of each course. A `map` has a letter of LEGEND for each square, from (-2, -2), and +
// where the course runs. The chair is drawn over the scene, so nothing tall may stand just south or
// west of the course. `around` is what is scattered beyond the map.
// A floor is [x0, y0, x1, y1, colour, pattern], and a wall [x, y, length, heading, height].

import * as props from "./props.js";

export const LEGEND = {
  T: props.tree,
  A: props.fir,
  o: props.bush,
  "*": props.flowers,
  n: props.bench,
  i: props.lantern,
  H: props.house,
  M: props.stall,
  C: props.car,
  Y: props.fountain,
  O: props.pond,
  "#": props.hedge,
  B: props.bookcase,
  p: props.plant,
  l: props.lamp,
  s: props.sofa,
  a: props.armchair,
  t: props.table,
  b: props.bed,
  d: props.desk,
  k: props.counter,
  F: props.fridge,
};

// For a course that has no scene of its own.
export const MEADOW = { road: "#f0dfb4", edge: "#d9c08c", around: "TTAo*T", map: [], floors: [], walls: [] };

const Hallway = {
  road: "#6f9fc8",
  edge: "#f4ead8",
  darkness: 0.7,
  floors: [
    [-2.5, -1.5, 15.5, 7.5, "#e9c99a", "planks"],
    [9.5, 2.5, 15.5, 7.5, "#eef0ea", "tiles"],
    [-2.5, -1.5, 1.5, 3.5, "#d9cdea"],
    [9.5, -1.5, 15.5, 2.5, "#c5e0d3"],
    [4.3, 3.3, 6.9, 5.6, "#f6efe2"],
    [4.45, 3.45, 6.75, 5.45, "#eba48c"],
  ],
  walls: [
    [-2.5, -1.5, 18, 0, 1.45],
    [15.5, -1.5, 9, 1, 1.45],
    [9.5, 2.5, 6, 0, 1.45],
    [-2.5, 3.5, 3, 0, 1.45],
    [1.5, -1.5, 4, 1, 0.35],
    [9.5, -1.5, 3, 1, 0.35],
    [-2.5, -1.5, 9, 1, 0.25],
    [-2.5, 7.5, 18, 0, 0.25],
  ],
  map: [
    "...................",
    "lb.pBBld.pBBlb.Bdp.",
    "......a............",
    "..a..++++++...l.a..",
    ".....+....+........",
    ".....+ls..+.Fkkkkl.",
    "BBl..+....+++++++..",
    "..++++.t.a.........",
    "............p.t....",
    "p.s.p.d.l.p.....tp.",
    "...................",
  ],
};

const Town = {
  road: "#8b95a3",
  edge: "#e8e4dc",
  dashes: "#f7f4ee",
  around: "HHTHHA",
  floors: [
    [2.5, 0.5, 4.5, 6.6, "#ecdcc3", "tiles"],
    [5.5, 3.5, 7.5, 5.5, "#ecdcc3", "tiles"],
    [8.5, 3.5, 13.5, 5.5, "#ecdcc3", "tiles"],
  ],
  map: [
    "T.H.H.H.H.T.H.H.H.T",
    "...o.i.*.......i.o.",
    "H.T.++++.H.H.++++..",
    "...*+..+i....+.*...",
    ".H..+..+.T.Mi+i..H.",
    "...o+i*+*.++++.H...",
    "Ti.*+.n+i.+......T.",
    "..+++..+Y.+i.M.C...",
    "o....*.++++........",
    "..C.o......*.H.T.H.",
    "T....*.o.o.........",
  ],
};

const Snail = {
  map: [
    "T.AT.T.A.TT.A.T.TAT",
    ".T.*n.i*o.n.i*.no.A",
    "A..++++++++++++++iT",
    ".o.+*..o*.*.o.*.+.T",
    "T..+i.O..++++++.+*A",
    "..*+*...o.*.n*+i+.T",
    "o..++++++++++++.+oT",
    "i.*o*.n*.o*.*n.*+iA",
    "..+++++++++++++++.T",
    ".*..o.*..*o..*..o..",
    "o..*....O...o..*..T",
  ],
};

const Maze = {
  road: "#f6ead0",
  edge: "#e3cfa4",
  around: "AATAoA",
  floors: [[-1.4, -1.4, 15.4, 7.4, "#d8c69c"]],
  map: [
    "A.A.i.A.A.i.A.A.i.A",
    ".#################.",
    "A#.Y.#+++++#i.+++..",
    ".#.#.#+###+###+###A",
    "i#####+#i#+++#+#i#.",
    "..+++#+#.###+#+###A",
    ".###+#+++#Y#+#+++#.",
    "o#*#+###+#.#+###+#i",
    ".#..+++++#*.+++++#.",
    "o#################A",
    "..*..o..*..o..*..o.",
  ],
};

export const SCENES = { Hallway, Town, Snail, Maze };
