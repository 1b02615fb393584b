// Live traces, with a mark for each channel's quality.

import { element, write } from "./page.js";

const SECONDS = 8;
const FINE = ["ok", "good"];

// One channel's last seconds, filtered to about 1-30 Hz for the eye.
class Trace {
  constructor(rate) {
    this.samples = new Float32Array(Math.round(SECONDS * rate)).fill(NaN);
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

export class Traces {
  // Fills the element `card`, and shows `rows` channels at a time.
  constructor(card, { channels, kinds, rate }, rows) {
    Object.assign(this, { channels, kinds, rate, rows, first: 0, states: [] });
    this.traces = channels.map(() => new Trace(rate));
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
      element("div", "row", element("h2", "", `Signal, last ${SECONDS} s`), this.summary, more),
      element("div", "plot", this.names, this.canvas),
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
    const listed = faulty.slice(0, 6).join(", ") + (faulty.length > 6 ? ", …" : "");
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
    return [...this.channels.keys()].slice(this.first, this.first + this.rows);
  }

  draw() {
    const { canvas, visible } = this;
    const width = (canvas.width = canvas.clientWidth * devicePixelRatio);
    const height = (canvas.height = canvas.clientHeight * devicePixelRatio);
    const pen = canvas.getContext("2d");
    const style = getComputedStyle(canvas);
    const lane = height / visible.length;
    const sizes = visible.map((row) => this.traces[row].size);
    pen.lineWidth = 1.2 * devicePixelRatio;
    pen.lineJoin = "round";
    visible.forEach((row, place) => {
      // Channels of a kind share a scale, so that a noisy or flat one looks it.
      const size = median(sizes.filter((_, other) => this.kinds[visible[other]] === this.kinds[row]));
      const { samples } = this.traces[row];
      pen.strokeStyle = style.getPropertyValue(this.isFaulty(row) ? "--warn" : "--accent");
      pen.beginPath();
      samples.forEach((value, index) => {
        const swing = Math.max(-1, Math.min(1, value / (10 * (size ?? 1))));
        const point = [(index / samples.length) * width, (place + 0.5 - swing) * lane];
        if (Number.isNaN(samples[index - 1])) pen.moveTo(...point);
        else pen.lineTo(...point);
      });
      pen.stroke();
    });
  }
}
