// Paints simple solids on a canvas, seen from above the south-west. A point is [x, y, z] in squares:
// east, south and up. What is painted later covers what was painted before.

const [YAW, PITCH] = [0.58, 0.6]; // radians
const NIGHT = [0.44, 0.54, 0.78]; // what is left of red, green and blue in the dark
const SHADOW = "#10203024";

// How near to the viewer a place on the ground is.
export const nearness = (x, y) => y * Math.cos(YAW) - x * Math.sin(YAW);

// A point's place on the screen, in squares.
export function project([x, y, z = 0]) {
  return [x * Math.cos(YAW) + y * Math.sin(YAW), nearness(x, y) * Math.sin(PITCH) - z * Math.cos(PITCH)];
}

// The points of a circle, each made by `point` from its two offsets.
export function circle(radius, point, count = 24, phase = 0) {
  const angles = Array.from({ length: count }, (_, index) => phase + (2 * Math.PI * index) / count);
  return angles.map((angle) => point(radius * Math.cos(angle), radius * Math.sin(angle)));
}

export const rectangle = (x0, y0, x1, y1, z = 0) => [[x0, y0, z], [x1, y0, z], [x1, y1, z], [x0, y1, z]];

export class Painter {
  #origin = [0, 0];
  #turn = [1, 0]; // the cosine and the sine

  // One unit of the `context` is a square. `darkness` goes from 0 by day to 1 by night.
  constructor(context, darkness) {
    Object.assign(this, { context, darkness });
    context.lineCap = context.lineJoin = "round";
  }

  // From now on, points count from this place, with x towards `heading`, in quarters from east.
  moveTo(x, y, heading = 0) {
    this.#origin = [x, y];
    return this.turnTo(heading);
  }

  turnTo(heading) {
    this.#turn = [Math.cos, Math.sin].map((f) => f((heading * Math.PI) / 2));
    return this;
  }

  // How much nearer to the viewer a point is than the origin.
  nearness([x, y]) {
    return nearness(...this.#turned(x, y));
  }

  // Colours are #rrggbb or #rrggbbaa. `light` is above 1 in the sun, and below it in the shade.
  shape(points, colour, light = 1) {
    this.#trace(points);
    this.context.fillStyle = this.#tone(colour, light);
    this.context.fill();
  }

  line(points, width, colour, light = 1) {
    this.#trace(points);
    Object.assign(this.context, { lineWidth: width, strokeStyle: this.#tone(colour, light) });
    this.context.stroke();
  }

  loop(points, ...style) {
    this.line([...points, points[0]], ...style);
  }

  dot(point, radius, colour, light = 1) {
    this.#dot(this.#onScreen(point), radius, this.#tone(colour, light));
  }

  // A dot that is lit from the upper left.
  ball(point, radius, colour) {
    const [x, y] = this.#onScreen(point);
    this.#dot([x, y], radius, this.#tone(colour, 0.84));
    this.#dot([x - 0.1 * radius, y - 0.13 * radius], 0.83 * radius, this.#tone(colour, 1));
    this.#dot([x - 0.28 * radius, y - 0.36 * radius], 0.4 * radius, this.#tone(colour, 1.09));
  }

  disc([x, y, z], radius, colour, light = 1) {
    this.shape(circle(radius, (dx, dy) => [x + dx, y + dy, z]), colour, light);
  }

  shadow(x, y, radius) {
    this.disc([x, y, 0], radius, SHADOW);
  }

  // Raises a convex outline, whose points go clockwise, from `bottom` to `top`.
  prism(outline, bottom, top, colour, lid = colour) {
    outline.forEach(([x0, y0], index) => {
      const [x1, y1] = outline[(index + 1) % outline.length];
      const [east, south] = this.#turned(y1 - y0, x0 - x1); // where this side faces
      if (nearness(east, south) <= 0) return;
      const side = [[x0, y0, bottom], [x1, y1, bottom], [x1, y1, top], [x0, y0, top]];
      const light = 0.76 + (0.15 * south) / Math.hypot(east, south);
      this.shape(side, colour, light);
      this.loop(side, 0.008, colour, light); // or seams show between the sides
    });
    this.shape(outline.map(([x, y]) => [x, y, top]), lid);
  }

  // One that stands on the ground casts a shadow.
  box([x0, x1], [y0, y1], [bottom, top], colour, lid) {
    if (!bottom) this.shape(rectangle(x0 - 0.03, y0, x1 + Math.min(0.3, top / 3), y1 + 0.07), SHADOW);
    this.prism(rectangle(x0, y0, x1, y1), bottom, top, colour, lid);
  }

  cylinder([x, y], radius, [bottom, top], colour, lid) {
    this.prism(circle(radius, (dx, dy) => [x + dx, y + dy]), bottom, top, colour, lid);
  }

  // A rectangle that faces south.
  panel([x0, x1], y, [bottom, top], colour) {
    this.shape([[x0, y, bottom], [x1, y, bottom], [x1, y, top], [x0, y, top]], colour);
  }

  // Whatever `paint` paints keeps its colour in the dark.
  shining(paint) {
    const { darkness } = this;
    this.darkness = 0;
    paint();
    this.darkness = darkness;
  }

  // A lamp's light, which shows only in the dark. On the ground, it is `flat`.
  glow(point, radius, flat = false) {
    if (!this.darkness) return;
    const { context } = this;
    const light = context.createRadialGradient(0, 0, 0, 0, 0, radius);
    light.addColorStop(0, "#ffc46680");
    light.addColorStop(1, "#ffc46600");
    context.save();
    context.transform(1, 0, 0, flat ? Math.sin(PITCH) : 1, ...this.#onScreen(point));
    this.#dot([0, 0], radius, light);
    context.restore();
  }

  #turned(x, y) {
    const [cos, sin] = this.#turn;
    return [x * cos - y * sin, x * sin + y * cos];
  }

  #onScreen([x, y, z]) {
    const [east, south] = this.#turned(x, y);
    return project([this.#origin[0] + east, this.#origin[1] + south, z]);
  }

  #trace(points) {
    this.context.beginPath();
    for (const point of points) this.context.lineTo(...this.#onScreen(point));
  }

  #dot([x, y], radius, fill) {
    this.context.beginPath();
    this.context.arc(x, y, radius, 0, 2 * Math.PI);
    this.context.fillStyle = fill;
    this.context.fill();
  }

  #tone(colour, light) {
    if (light === 1 && !this.darkness) return colour;
    const [red, green, blue, alpha = 255] = colour.match(/\w\w/g).map((hex) => parseInt(hex, 16));
    // Pale things stand out more by night, so the road still shows.
    const byNight = (value, at) => value * NIGHT[at] * ((red + green + blue) / 765) ** 0.55;
    const lit = [red, green, blue].map((value, at) => light * (value + this.darkness * (byNight(value, at) - value)));
    return `rgb(${lit.map(Math.round).join(" ")} / ${alpha / 255})`;
  }
}
