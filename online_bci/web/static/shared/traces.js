// Live traces, with a mark for each channel's quality.

import { element, write } from "./page.js";

const SECONDS = 8;
const FRAME = 100; // ms between two drawings, at the least
const FINE = ["ok", "good"];

// One channel's last seconds, filtered to about 1-30 Hz for the eye.
class Trace {
  constructor(rate, seconds) {
    this.samples = new Float32Array(Math.round(seconds * rate)).fill(NaN);
    [this.slow, this.fast] = [1, 30].map((hertz) => 1 - Math.exp((-2 * Math.PI * hertz) / rate));
    this.level = NaN;
  }

  push(chunk) {
    const filtered = chunk.map((value) => {
      if (!Number.isFinite(value)) return (this.level = NaN);
      if (Number.isNaN(this.level)) [this.level, this.smooth] = [value, 0];
      this.level += this.slow * (value - this.level);
      return (this.smooth += this.fast * (value - this.level - this.smooth));
    });
    const fresh = filtered.slice(-this.samples.length);
    this.samples.copyWithin(0, fresh.length);
    this.samples.set(fresh, this.samples.length - fresh.length);
  }

  // Its typical size, which a blink doesn't change.
  get size() {
    return median(this.samples.filter((value, index) => index % 8 === 0).map(Math.abs));
  }
}

function median(values) {
  const sorted = Float64Array.from(values).filter((value) => value > 0).sort();
  return sorted[sorted.length >> 1];
}

// The next of 1, 2, 5, 10, ... from `value` up.
function roundUp(value) {
  const decade = 10 ** Math.floor(Math.log10(value));
  return [1, 2, 5, 10].find((step) => step * decade >= value) * decade;
}

export class Traces {
  // Fills the element `card`, and shows `rows` channels at a time. With the signal's `unit`, it
  // gives the scale. The channels that are named in `leading` come first.
  constructor(card, { channels, kinds, rate, unit, leading = [], seconds = SECONDS }, rows) {
    Object.assign(this, { channels, kinds, rate, unit, rows, first: 0, states: [], nextFrame: 0 });
    const leads = (row) => leading.includes(channels[row]);
    this.order = [...channels.keys()].sort((a, b) => leads(b) - leads(a));
    this.spans = new Map(); // by kind, the signal that the height of a row stands for
    this.scale = element("p", "soft scale");
    this.traces = channels.map(() => new Trace(rate, seconds));
    this.summary = element("p", "push");
    this.names = element("ul", "");
    this.canvas = element("canvas", "");
    const more = element("button", "", "More channels");
    more.hidden = channels.length <= rows;
    more.onclick = () => {
      this.first = this.first + rows < channels.length ? this.first + rows : 0;
      this.mark(this.states);
      this.draw();
    };
    card.replaceChildren(
      element("div", "row", element("h2", "", `Signal, last ${seconds} s`), this.summary, more),
      element("div", "plot", this.names, this.canvas),
      ...(unit ? [this.scale] : []),
    );
    this.mark([]);
    new ResizeObserver(() => this.draw()).observe(this.canvas);
    matchMedia("(prefers-color-scheme: dark)").onchange = () => this.draw();
  }

  // `packed` is base64 of float32, channel after channel.
  push(packed) {
    const values = new Float32Array(Uint8Array.from(atob(packed), (c) => c.charCodeAt(0)).buffer);
    const count = values.length / this.traces.length;
    this.traces.forEach((trace, row) => trace.push(values.subarray(row * count, (row + 1) * count)));
    this.draw();
  }

  // Moves on by a stretch without signal.
  skip(seconds) {
    const gap = new Float32Array(Math.round(seconds * this.rate)).fill(NaN);
    this.traces.forEach((trace) => trace.push(gap));
    this.draw();
  }

  // `states` has a word for each channel, or is empty while nothing is known.
  mark(states) {
    this.states = states;
    const faulty = this.channels.filter((name, row) => this.isFaulty(row));
    const names = faulty.slice(0, 6).join(", ") + (faulty.length > 6 ? ", …" : "");
    const listed = states.includes("reference") ? "the reference" : names;
    const fine = states.length ? `All ${states.length} channels are fine` : "";
    write(this.summary, faulty.length ? `▲ Check ${listed}` : fine);
    this.summary.className = faulty.length ? "push warn" : "push soft";
    const item = (row) => {
      const mark = this.isFaulty(row)
        ? element("span", "warn", `▲ ${states[row]}`)
        : element("span", "soft", states.length ? "✓ good" : "");
      return element("li", "", element("span", "name", this.channels[row]), mark);
    };
    this.names.replaceChildren(...this.visible.map(item));
  }

  isFaulty(row) {
    return row < this.states.length && !FINE.includes(this.states[row]);
  }

  get visible() {
    return this.order.slice(this.first, this.first + this.rows);
  }

  // Asks for a drawing. Messages can come faster than a busy machine draws, so drawing gets at
  // most a fifth of the time, and none while it can't be seen.
  draw() {
    if (this.waiting) return;
    this.waiting = true;
    const paint = () => {
      const began = performance.now();
      this.waiting = false;
      if (this.canvas.clientWidth) this.paint();
      this.nextFrame = began + Math.max(FRAME, 5 * (performance.now() - began));
    };
    setTimeout(() => requestAnimationFrame(paint), this.nextFrame - performance.now());
  }

  // Channels of a kind share a scale, so that a noisy or flat one looks it.
  rescale() {
    for (const kind of new Set(this.visible.map((row) => this.kinds[row]))) {
      const rows = this.visible.filter((row) => this.kinds[row] === kind);
      const wanted = 8 * (median(rows.map((row) => this.traces[row].size)) ?? 1);
      const span = this.spans.get(kind);
      if (!(wanted < 1.3 * span && wanted > span / 3.3)) this.spans.set(kind, roundUp(wanted));
    }
    const span = this.spans.get(this.kinds[this.visible[0]]);
    write(this.scale, `↕ ${Number(span.toPrecision(1))} ${this.unit} from one row to the next`);
  }

  paint() {
    const { canvas, visible } = this;
    const [width, height] = [canvas.clientWidth, canvas.clientHeight].map((length) =>
      Math.round(length * devicePixelRatio),
    );
    if (canvas.width !== width || canvas.height !== height) Object.assign(canvas, { width, height });
    const pen = canvas.getContext("2d");
    const style = getComputedStyle(canvas);
    const lane = height / visible.length;
    this.rescale();
    pen.clearRect(0, 0, width, height);
    pen.lineWidth = devicePixelRatio;
    pen.lineJoin = "bevel";
    visible.forEach((row, place) => {
      const span = this.spans.get(this.kinds[row]);
      const { samples } = this.traces[row];
      pen.strokeStyle = style.getPropertyValue(this.isFaulty(row) ? "--warn" : "--accent");
      pen.beginPath();
      samples.forEach((value, index) => {
        const x = (index / samples.length) * width;
        const y = (place + 0.5 - Math.max(-1, Math.min(1, value / span))) * lane;
        if (Number.isNaN(samples[index - 1])) pen.moveTo(x, y);
        else pen.lineTo(x, y);
      });
      pen.stroke();
    });
  }
}
