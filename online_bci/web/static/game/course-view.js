// Shows a race, with a view that follows the chair. A frame only moves layers, which needs no layout.

import { locate } from "./courses.js";
import { arrow, banner, cat, chair, wing } from "./figures.js";
import { Layer, Sprite, translation } from "./layers.js";
import { $, element, set, svg } from "../shared/page.js";
import { nearness, project } from "./painter.js";
import { isTurn } from "./race.js";
import { paintScenery } from "./scenery.js";

const dark = matchMedia("(prefers-color-scheme: dark)");
const calm = matchMedia("(prefers-reduced-motion: reduce)");
const PROP = 2; // squares that a prop reaches from its place, at most
const AHEAD = 1; // squares from a stop to its obstacle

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
    // At a stop, nothing should draw the player's eyes.
    const ghost = best && !race.due && !race.finished && locate(race.legs, (race.length * race.seconds) / best);
    if (ghost) sprites.ghost.show(ghost, ghost.leg.heading, 0, false);
    sprites.ghost.canvas.classList.toggle("absent", !ghost);
    for (const show of sprites.obstacles) show();
    this.#follow(project([here.x, here.y]));
    set($("#travelled"), "stroke-dasharray", `${Math.floor(2 * race.distance) / 2} 999`);
    race.stops.forEach(({ takenAt, helped }, index) => {
      set($("#stops").children[index], "class", takenAt === undefined ? "" : helped ? "helped" : "taken");
    });
  }

  // Where motion is unwanted, the view stands still, and jumps ahead once the chair nears its edge.
  #follow(place) {
    const reach = [this.#size.width / 6, this.#size.height / 8].map((pixels) => pixels / this.#unit);
    const strayed = place.map((squares, axis) => squares - (this.#camera ?? place)[axis]);
    const share = Math.max(...strayed.map((squares, axis) => Math.abs(squares) / reach[axis]));
    if (!calm.matches || !this.#camera) this.#camera = place;
    else if (share > 1) this.#camera = place.map((squares, axis) => squares + (0.95 * strayed[axis]) / share);
    $("#world").style.transform = translation(this.#camera.map((squares) => -squares), this.#unit);
    $("#rider").style.transform = translation(place, this.#unit);
  }

  #build() {
    if (!this.#race || !this.#size?.width || !this.#size.height) return;
    const { width, height } = this.#size;
    const { legs, length, stops } = this.#race;
    this.#unit = 8 * Math.round(Math.max(56, Math.min(width / 5, height / 4.6, 128)) / 8);
    $("#course").style.setProperty("--unit", `${this.#unit}px`);
    const corners = [...legs, locate(legs, length)];
    this.#paintScenery(corners);
    this.#drawMap(corners);
    $("#sprites").replaceChildren();
    const [end, heading] = [corners.at(-1), legs.at(-1).heading];
    this.#add(banner).show(beside(end, 0.6, 0), heading);
    this.#camera = null;
    this.#sprites = {
      arrow: this.#add(arrow, element("canvas", "flat")),
      ghost: this.#add(chair, element("canvas", "ghost")),
      obstacles: stops.filter(({ action }) => !isTurn(action)).flatMap((stop) => this.#obstacle(stop)),
      chair: this.#add(chair, this.#chair),
    };
  }

  #add(figure, canvas) {
    const sprite = new Sprite(figure, this.#unit, canvas);
    $("#sprites").append(sprite.canvas);
    return sprite;
  }

  // Returns a function for each of its sprites, which shows it as it is now.
  #obstacle(stop) {
    const place = locate(this.#race.legs, stop.at + AHEAD);
    const { heading } = place.leg;
    const cleared = () => this.#race.cleared(stop);
    if (stop.action === "gate") {
      return [-1, 1].map((side) => {
        const sprite = this.#add(wing);
        return () => sprite.show(beside(place, 0, 0.6 * side), heading - side * (1 - cleared()));
      });
    }
    // The cat lies across the road, and leaves it towards the viewer.
    const side = Math.sign(nearness(-place.leg.dy, place.leg.dx));
    const sprite = this.#add(cat);
    return () => sprite.show(beside(place, 0, 0.8 * side * cleared()), heading + side, cleared() > 0);
  }

  // It reaches as far around the course as the view does around the chair. Sizes go in steps, so
  // that a line more of text above the view seldom costs a new painting.
  #paintScenery(corners) {
    const [width, height] = [this.#size.width, this.#size.height].map((pixels) => Math.ceil(pixels / this.#unit));
    const wanted = String([this.#course, this.#unit, width, height, dark.matches]);
    if (wanted === this.#painted) return;
    this.#painted = wanted;
    const frame = frameOf(corners, 0.9 * width, 0.95 * height);
    const inView = (...place) => {
      const [x, y] = project(place);
      const [across, down] = [x - frame.left, y - frame.top];
      return across > -PROP && across < frame.width + PROP && down > -PROP && down < frame.height + PROP;
    };
    const layer = new Layer($("#scenery"), frame, this.#unit, true);
    layer.paint(dark.matches ? 1 : 0, (painter) => paintScenery(painter, this.#course, this.#race.legs, inView));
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
