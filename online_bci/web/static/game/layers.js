// Pictures that are painted seldom, and then only moved. A `frame` is the part of the screen that one
// shows, in squares, and `unit` is the pixels a square.

import { element } from "../shared/page.js";
import { nearness, Painter, project } from "./painter.js";

const MOST_PIXELS = 12e6; // a phone's browser refuses a much larger canvas
const FIGURE = { left: -1.4, top: -2.1, width: 2.8, height: 3 }; // around its place

// Paints off the screen, as a browser without a graphics card copies a 2D canvas anew in each frame.
export class Sheet {
  #context;

  constructor({ left, top, width, height }, unit, pixelRatio, opaque = false) {
    const scale = Math.min(unit * pixelRatio, Math.sqrt(MOST_PIXELS / (width * height)));
    const canvas = new OffscreenCanvas(Math.ceil(width * scale), Math.ceil(height * scale));
    this.box = { left: Math.round(left * unit), top: Math.round(top * unit), width: (canvas.width * unit) / scale };
    this.#context = canvas.getContext("2d", { alpha: !opaque });
    this.#context.setTransform(scale, 0, 0, scale, -left * scale, -top * scale);
  }

  // Returns a picture of what `paint` does with a Painter, with its `box` in CSS pixels.
  paint(darkness, paint) {
    paint(new Painter(this.#context, darkness));
    return { bitmap: this.#context.canvas.transferToImageBitmap(), box: this.box };
  }
}

export function display(canvas, { bitmap, box }) {
  if (canvas.width !== bitmap.width || canvas.height !== bitmap.height) {
    [canvas.width, canvas.height] = [bitmap.width, bitmap.height];
  }
  for (const [name, pixels] of Object.entries(box)) canvas.style[name] = `${pixels}px`;
  canvas.getContext("bitmaprenderer").transferFromImageBitmap(bitmap);
}

// One of figures.js, which is painted again only when its heading or pose changes.
export class Sprite {
  #sheet;
  #shown;

  constructor(figure, unit, canvas = element("canvas", "")) {
    Object.assign(this, { figure, unit, canvas });
    this.#sheet = new Sheet(FIGURE, unit, devicePixelRatio);
  }

  show({ x, y }, heading, ...pose) {
    this.canvas.style.transform = translation(project([x, y]), this.unit);
    this.canvas.style.zIndex = Math.round(100 + 2 * nearness(x, y));
    if (String([heading, pose]) === this.#shown) return;
    this.#shown = String([heading, pose]);
    display(this.canvas, this.#sheet.paint(0, (painter) => this.figure(painter.turnTo(heading), ...pose)));
  }
}

// By whole pixels, so that nothing shimmers.
export function translation(place, unit) {
  const [x, y] = place.map((squares) => Math.round(squares * unit * devicePixelRatio) / devicePixelRatio);
  return `translate(${x}px, ${y}px)`;
}
