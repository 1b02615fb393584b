// Shows a race. The scenery is painted once, and each figure has a small canvas that is painted only
// when its pose changes. A frame then moves those, which needs no layout.

import { locate } from "./courses.js";
import { arrow, banner, cat, chair, wing } from "./figures.js";
import { $, element, set, svg } from "../shared/page.js";
import { nearness, Painter, project } from "./painter.js";
import { isTurn } from "./race.js";
import { paintScenery } from "./scenery.js";

const dark = matchMedia("(prefers-color-scheme: dark)");
const calm = matchMedia("(prefers-reduced-motion: reduce)");
const MOST_PIXELS = 12e6; // a phone's browser refuses a much larger canvas
const FIGURE = { left: -1.4, top: -2.1, width: 2.8, height: 2.9 }; // squares around its place
const AHEAD = 1; // squares from a stop to its obstacle

// Sizes a canvas to show a `frame` of the screen, at `unit` pixels a square, and returns its context.
function prepare(canvas, { left, top, width, height }, unit) {
  const scale = Math.min(unit * devicePixelRatio, Math.sqrt(MOST_PIXELS / (width * height)));
  [canvas.width, canvas.height] = [Math.ceil(width * scale), Math.ceil(height * scale)];
  const pixels = (squares) => `${Math.round(squares * unit)}px`;
  Object.assign(canvas.style, { left: pixels(left), top: pixels(top), width: `${(canvas.width / scale) * unit}px` });
  const context = canvas.getContext("2d");
  context.setTransform(scale, 0, 0, scale, -left * scale, -top * scale);
  return context;
}

// Whole pixels, so that nothing shimmers.
function translation([x, y], unit) {
  const [across, down] = [x, y].map((squares) => Math.round(squares * unit * devicePixelRatio) / devicePixelRatio);
  return `translate(${across}px, ${down}px)`;
}

class Sprite {
  #pose;

  constructor(figure, unit, canvas = element("canvas", "")) {
    Object.assign(this, { figure, unit, canvas });
    this.painter = new Painter(prepare(canvas, FIGURE, unit), dark.matches ? 0.15 : 0);
    $("#sprites").append(canvas);
  }

  show({ x, y }, heading, ...pose) {
    this.canvas.style.transform = translation(project([x, y]), this.unit);
    this.canvas.style.zIndex = Math.round(100 + 2 * nearness(x, y));
    if (String([heading, pose]) === this.#pose) return;
    this.#pose = String([heading, pose]);
    this.painter.context.clearRect(FIGURE.left, FIGURE.top, FIGURE.width, FIGURE.height);
    this.figure(this.painter.turnTo(heading), ...pose);
  }
}

export class CourseView {
  #course;
  #race;
  #size = null; // of the view, in pixels
  #unit; // pixels a square
  #painted; // what the scenery was painted for
  #camera; // the place on the screen, in squares, that is in the middle of the view
  #sprites;
  #chair = $("#chair");

  constructor() {
    new ResizeObserver(([{ contentRect }]) => {
      this.#size = contentRect;
      this.#build();
    }).observe($("#course"));
    dark.addEventListener("change", () => this.#build());
  }

  open(course, race) {
    [this.#course, this.#race] = [course, race];
    this.#build();
  }

  // `best` is the best time on this course, if any. A ghost goes along at its pace.
  draw(best) {
    if (!this.#sprites) return;
    const [race, sprites] = [this.#race, this.#sprites];
    const here = locate(race.legs, race.distance);
    sprites.chair.show(here, race.angle, calm.matches ? 0 : race.distance.toFixed(1), race.finished);
    set(sprites.chair.canvas, "data-angle", 90 * race.angle);
    sprites.arrow.show(here, here.leg.heading);
    sprites.arrow.canvas.classList.toggle("absent", !isTurn(race.due));
    const ghost = locate(race.legs, best ? (race.length * race.seconds) / best : 0);
    sprites.ghost.show(ghost, ghost.leg.heading, 0, false);
    sprites.ghost.canvas.classList.toggle("absent", !best || race.finished);
    for (const show of sprites.obstacles) show();
    this.#follow(project([here.x, here.y]));
    set($("#travelled"), "stroke-dasharray", `${Math.floor(2 * race.distance) / 2} 999`);
    race.stops.forEach(({ takenAt, helped }, index) => {
      set($("#stops").children[index], "class", takenAt === undefined ? "" : helped ? "helped" : "taken");
    });
  }

  // Where motion is unwanted, the view stands still, and jumps once the chair nears its edge.
  #follow(place) {
    const reach = [this.#size.width / 5, this.#size.height / 8];
    const strayed = (axis) => Math.abs(place[axis] - this.#camera[axis]) * this.#unit > reach[axis];
    if (!calm.matches || !this.#camera || strayed(0) || strayed(1)) this.#camera = place;
    $("#world").style.transform = translation(this.#camera.map((squares) => -squares), this.#unit);
    $("#rider").style.transform = translation(place, this.#unit);
  }

  #build() {
    if (!this.#race || !this.#size?.width || !this.#size.height) return;
    const { width, height } = this.#size;
    const { legs, length, stops } = this.#race;
    const unit = (this.#unit = Math.round(Math.max(48, Math.min(width / 5, height / 4.6, 130))));
    $("#course").style.setProperty("--unit", `${unit}px`);
    const corners = [...legs, locate(legs, length)];
    this.#paintScenery(corners);
    this.#drawMap(corners);
    $("#sprites").replaceChildren();
    const [end, heading] = [corners.at(-1), legs.at(-1).heading];
    new Sprite(banner, unit).show(beside(end, 0.6, 0), heading);
    this.#camera = null;
    this.#sprites = {
      arrow: new Sprite(arrow, unit, element("canvas", "flat")),
      ghost: new Sprite(chair, unit, element("canvas", "ghost")),
      obstacles: stops.filter(({ action }) => !isTurn(action)).flatMap((stop) => this.#obstacle(stop)),
      chair: new Sprite(chair, unit, this.#chair),
    };
  }

  // Returns a function for each of its sprites, which shows it as it is now.
  #obstacle(stop) {
    const place = locate(this.#race.legs, stop.at + AHEAD);
    const { heading } = place.leg;
    const cleared = () => this.#race.cleared(stop);
    if (stop.action === "gate") {
      return [-1, 1].map((side) => {
        const sprite = new Sprite(wing, this.#unit);
        return () => sprite.show(beside(place, 0, 0.6 * side), heading - side * (1 - cleared()));
      });
    }
    // The cat lies across the road, and leaves it towards the viewer.
    const side = Math.sign(nearness(-place.leg.dy, place.leg.dx));
    const sprite = new Sprite(cat, this.#unit);
    return () => sprite.show(beside(place, 0, 0.8 * side * cleared()), heading + side, cleared() > 0);
  }

  // It reaches as far around the course as the view does around the chair.
  #paintScenery(corners) {
    const [width, height] = [this.#size.width / this.#unit, this.#size.height / this.#unit];
    const wanted = String([this.#course, this.#unit, width, height, dark.matches]);
    if (wanted === this.#painted) return;
    this.#painted = wanted;
    const frame = frameOf(corners, 0.75 * width, 0.8 * height);
    const inView = (...place) => {
      const [x, y] = project(place);
      return Math.abs(x - frame.left - frame.width / 2) < frame.width / 2 + 1.5 && y > frame.top - 1 && y < frame.top + frame.height + 2.5;
    };
    const painter = new Painter(prepare($("#scenery"), frame, this.#unit), dark.matches ? 1 : 0);
    paintScenery(painter, this.#course, this.#race.legs, inView);
  }

  #drawMap(corners) {
    const { legs, length, stops } = this.#race;
    set($("#map"), "viewBox", Object.values(frameOf(corners, 1.2, 1.2)).join(" "));
    for (const line of $("#map").querySelectorAll("polyline")) {
      set(line, "points", corners.map(({ x, y }) => project([x, y])).join(" "));
      set(line, "pathLength", length);
    }
    const dots = stops.map(({ at }) => {
      const { x, y } = locate(legs, at);
      const [cx, cy] = project([x, y]);
      return svg("circle", { cx, cy, r: 0.45 });
    });
    $("#stops").replaceChildren(...dots);
  }
}

// The place so many squares ahead of a point of the course, and to its right.
function beside({ x, y, leg: { dx, dy } }, ahead, right) {
  return { x: x + ahead * dx - right * dy, y: y + ahead * dy + right * dx };
}

// The part of the screen, in squares, that holds these places with a margin across and down.
function frameOf(places, across, down) {
  const [xs, ys] = [0, 1].map((axis) => places.map(({ x, y }) => project([x, y])[axis]));
  const [left, top] = [Math.min(...xs) - across, Math.min(...ys) - down];
  return { left, top, width: Math.max(...xs) + across - left, height: Math.max(...ys) + down - top };
}
