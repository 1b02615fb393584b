// Shows a race, with a view that follows the chair. A frame only moves layers, which needs no layout.

import { locate } from "./courses.js";
import { arrow, banner, cat, chair, wing } from "./figures.js";
import { display, Sprite, translation } from "./layers.js";
import { $, element, set, svg } from "../shared/page.js";
import { nearness, project } from "./painter.js";
import { isTurn } from "./race.js";

const dark = matchMedia("(prefers-color-scheme: dark)");
const calm = matchMedia("(prefers-reduced-motion: reduce)");
const AHEAD = 1; // squares from a stop to its obstacle

export class CourseView {
  #opened; // the `course` and the `race` to show, once their scenery is there
  #race; // on show
  #size = null; // of the view, in pixels
  #unit; // pixels a square
  #worker = new Worker(new URL("scenery.js", import.meta.url), { type: "module" });
  #painting = false;
  #painted; // the order for the scenery on show
  #camera; // the place on the screen, in squares, that is in the middle of the view
  #sprites;
  #best;
  #chair = $("#chair");

  constructor() {
    new ResizeObserver(([{ contentRect }]) => {
      this.#size = contentRect;
      this.#update();
    }).observe($("#course"));
    dark.addEventListener("change", () => this.#update());
    this.#worker.onmessage = ({ data }) => {
      this.#painting = false;
      this.#update(data);
    };
  }

  open(course, race) {
    this.#opened = { course, race };
    this.#update();
  }

  // `best` is the best time on this course, if any. A ghost goes along at its pace.
  draw(best = this.#best) {
    this.#best = best;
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

  // What is on show stays until the new scenery has `arrived`, and then all changes in one frame.
  #update(arrived) {
    if (!this.#opened || !this.#size?.width || !this.#size.height) return;
    const { width, height } = this.#size;
    const { course, race } = this.#opened;
    const { legs } = race;
    const unit = 8 * Math.round(Math.max(56, Math.min(width / 5, height / 4.6, 128)) / 8);
    const corners = [...legs, locate(legs, race.length)];
    // The scenery reaches as far around the course as the view does around the chair. Sizes go in
    // steps, so that a line more of text above the view seldom costs a new painting.
    const frame = frameOf(corners, 0.9 * Math.ceil(width / unit), 0.95 * Math.ceil(height / unit));
    const order = JSON.stringify({ course, legs, frame, unit, pixelRatio: devicePixelRatio, darkness: +dark.matches });
    if (arrived?.order === order) {
      display($("#scenery"), arrived.picture);
      this.#painted = order;
    } else arrived?.picture.bitmap.close();
    if (order !== this.#painted && !this.#painting) {
      this.#painting = true;
      this.#worker.postMessage(order);
    }
    if (order === this.#painted || !this.#painted) this.#build(race, unit, corners);
  }

  #build(race, unit, corners) {
    [this.#race, this.#unit] = [race, unit];
    const { legs, stops } = race;
    $("#course").style.setProperty("--unit", `${unit}px`);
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
    this.draw();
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
