// Pictures that are painted seldom, and then only moved. A `frame` is the part of the screen that one
// shows, in squares, and `unit` is the pixels a square.

import { element } from "../shared/page.js";
import { nearness, Painter, project } from "./painter.js";

const MOST_PIXELS = 12e6; // a phone's browser refuses a much larger canvas
const FIGURE = { left: -1.4, top: -2.1, width: 2.8, height: 3 }; // around its place

// Paints off the screen, as a browser without a graphics card copies a 2D canvas anew in each frame.
export class Layer {
  #sheet;

  constructor(canvas, { left, top, width, height }, unit, opaque = false) {
    const scale = Math.min(unit * devicePixelRatio, Math.sqrt(MOST_PIXELS / (width * height)));
    [canvas.width, canvas.height] = [Math.ceil(width * scale), Math.ceil(height * scale)];
    canvas.style.left = `${Math.round(left * unit)}px`;
    canvas.style.top = `${Math.round(top * unit)}px`;
    canvas.style.width = `${(canvas.width * unit) / scale}px`;
    this.canvas = canvas;
    this.#sheet = new OffscreenCanvas(canvas.width, canvas.height).getContext("2d", { alpha: !opaque });
    this.#sheet.setTransform(scale, 0, 0, scale, -left * scale, -top * scale);
  }

  // Replaces the picture with what `paint` does with a Painter.
  paint(darkness, paint) {
    paint(new Painter(this.#sheet, darkness));
    this.canvas.getContext("bitmaprenderer").transferFromImageBitmap(this.#sheet.canvas.transferToImageBitmap());
  }
}

// One of figures.js, which is painted again only when its heading or pose changes.
export class Sprite {
  #layer;
  #shown;

  constructor(figure, unit, canvas = element("canvas", "")) {
    Object.assign(this, { figure, unit, canvas });
    this.#layer = new Layer(canvas, FIGURE, unit);
  }

  show({ x, y }, heading, ...pose) {
    this.canvas.style.transform = translation(project([x, y]), this.unit);
    this.canvas.style.zIndex = Math.round(100 + 2 * nearness(x, y));
    if (String([heading, pose]) === this.#shown) return;
    this.#shown = String([heading, pose]);
    this.#layer.paint(0, (painter) => this.figure(painter.turnTo(heading), ...pose));
  }
}

// By whole pixels, so that nothing shimmers.
export function translation(place, unit) {
  const [x, y] = place.map((squares) => Math.round(squares * unit * devicePixelRatio) / devicePixelRatio);
  return `translate(${x}px, ${y}px)`;
}
