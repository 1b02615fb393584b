// Flickering targets, for any page that links targets.css.
//
//   const targets = new Targets(container, onChange);
//   targets.show([{ label: "left", name: "left hand", hertz: 13 }]); // [] takes them away
//   targets.mark("left"); // rings the target to look at; null rings none
//
// The page gives the container its size. What it already holds stays in the middle, with the
// targets around it, each where its label suggests or at its own `place`, such as "left".
// A warning comes first. Nothing flickers until the person agrees, and after Esc they must agree
// again. `onChange` gets `targets.state` whenever that changes:
//
//   mode         "off" at the warning, "screen" once agreed, or "own" with the person's own lights
//   frequencies  label to Hz, of what flickers now: on the screen or, by their word, their lights.
//                It is empty while the targets are out of sight, or too fast for the screen.
//   refresh      the screen's frames a second, or null until that is measured
//   dropped      the frames that were missed while flickering
//   problem      what is wrong with the screen, in words that are already on show, or ""

import { FrameClock } from "./frame-clock.js";
import { element, write } from "./page.js";
import { fit, placesOf } from "./target-layout.js";

const FASTEST = 0.45; // of the refresh rate; nearer to half of it, a target would visibly beat
const MOST_DROPPED = 0.05; // of the recent frames
const WARNING = [
  `Flicker can cause a seizure in people with photosensitive epilepsy, even in those who have never
  had one. Don’t start if you, a close relative or anyone who can see this screen has had a seizure,
  or feels unwell near flashing light. Your own lights carry the same risk.`,
  "If you feel dizzy or odd, look away. Esc, or a tap on a target, stops the flicker at once.",
];

// The sRGB value, 0 to 1, that makes the emitted light a sine. A sine in the value itself would
// come out with a strong second harmonic.
function brightness(hertz, seconds) {
  const light = (1 + Math.sin(2 * Math.PI * hertz * seconds)) / 2;
  return light < 0.0031308 ? 12.92 * light : 1.055 * light ** (1 / 2.4) - 0.055;
}

function button(className, onclick, ...children) {
  return Object.assign(element("button", className, ...children), { onclick });
}

export class Targets {
  state = { mode: "off", frequencies: {}, refresh: null, dropped: 0, problem: "" };
  #targets = [];
  #mode = "off";
  #whyStill = null;
  #dropped = 0;
  #flickering = false;
  #clock = new FrameClock();
  #request = null; // for the next frame
  #status = element("p", "");
  #stop = button("", () => this.#choose("off"));
  #footer = element("div", "targets-footer", this.#status, this.#stop);
  #warning = element(
    "section",
    "targets-warning",
    element("h2", "", "▲ These targets will flicker"),
    ...WARNING.map((text) => element("p", "", text)),
    element(
      "div",
      "row",
      button("primary", () => this.#choose("screen"), "I understand, start the flicker"),
      button("", () => this.#choose("own"), "Use my own lights"),
    ),
  );

  constructor(container, onChange = () => {}) {
    Object.assign(this, { container, onChange });
    container.classList.add("targets");
    container.append(this.#warning, this.#footer);
    addEventListener("keydown", ({ key }) => key === "Escape" && this.#choose("off"), true);
    document.addEventListener("visibilitychange", () => this.#update());
    const observer = new ResizeObserver(() => this.#layOut());
    for (const node of [container, this.#footer]) observer.observe(node);
    this.#update();
  }

  // It does nothing if these are on show already.
  show(targets) {
    if (JSON.stringify(targets) === this.shown) return;
    this.shown = JSON.stringify(targets);
    for (const { node } of this.#targets) node.remove();
    const places = placesOf(targets);
    this.#targets = targets.map(({ label, name = label, hertz }, index) => {
      const light = element("div", "light");
      const caption = element("p", "", element("strong", "", name), element("small", "", `${hertz} Hz`));
      const node = element("div", "target", element("div", "lamp", light), caption);
      node.onclick = () => this.#choose("off"); // where there is no Esc, and Stop is scrolled away
      Object.assign(node.dataset, { label, place: places[index] });
      return { label, hertz, node, light };
    });
    this.container.append(...this.#targets.map(({ node }) => node));
    this.#layOut();
  }

  // Goes on as with the person's own lights, and says `why` instead. Flicker still needs consent.
  keepStill(why) {
    this.#whyStill = why;
    this.#choose("own");
  }

  mark(cued) {
    for (const { label, node } of this.#targets) node.classList.toggle("cued", label === cued);
  }

  #choose(mode) {
    this.#mode = mode;
    this.#update();
  }

  #layOut() {
    this.#update();
    fit(this.container, this.#targets.map(({ light }) => light));
  }

  #frame(now) {
    this.#request = requestAnimationFrame((next) => this.#frame(next));
    if (this.#flickering) {
      this.#dropped += this.#clock.missedBefore(now);
      for (const { light, hertz } of this.#targets) light.style.opacity = brightness(hertz, now / 1000);
    }
    if (this.#clock.tick(now)) this.#update();
  }

  // Brings the lights, the words and the state in line with the person's choice and the screen.
  #update() {
    const [mode, targets] = [this.#mode, this.#targets];
    const seen = targets.length > 0 && !document.hidden && this.container.clientWidth > 0;
    this.#watchFrames(seen && mode !== "own");
    const { refresh, droppedShare } = this.#clock;
    const fastest = Math.max(...targets.map(({ hertz }) => hertz));
    // All stop, as a screen that is too slow for one target shows the others at false frequencies too.
    const able = fastest <= FASTEST * refresh;
    this.#flickering = seen && mode === "screen" && able;
    if (!this.#flickering) for (const { light } of targets) light.style.opacity = "";

    let problem = "";
    if (refresh && !able) {
      problem = `This screen draws ${refresh} frames a second, too few for ${fastest} Hz, so the `;
      problem += "targets stay still. Turn off power saving, or use another screen or your own lights.";
    } else if (this.#flickering && droppedShare > MOST_DROPPED) {
      problem = "Many frames are dropped. Close other programs.";
    }
    const lit = this.#flickering || mode === "own" ? targets : [];
    const frequencies = Object.fromEntries(lit.map(({ label, hertz }) => [label, hertz]));
    const state = { mode, frequencies, refresh, dropped: this.#dropped, problem };
    this.#describe(state);
    if (JSON.stringify(state) !== JSON.stringify(this.state)) this.onChange((this.state = state));
  }

  #watchFrames(on) {
    if (on) this.#request ??= requestAnimationFrame((now) => this.#frame(now));
    else {
      cancelAnimationFrame(this.#request);
      [this.#request, this.#clock] = [null, new FrameClock()];
    }
  }

  #describe({ mode, refresh, dropped, problem }) {
    const measured = refresh ? `${refresh} frames a second, ${dropped} dropped` : "Measuring the screen";
    const still = this.#whyStill ?? "Run your own lights at these frequencies.";
    const usual = mode === "own" ? still : measured;
    write(this.#status, problem ? `▲ ${problem}` : usual);
    write(this.#stop, mode === "own" ? "Change" : "Stop (Esc)");
    this.#status.className = problem ? "warn" : "soft";
    this.container.dataset.mode = this.#targets.length ? mode : "none";
  }
}
