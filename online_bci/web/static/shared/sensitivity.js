// The slider for false commands, with what the calibration leads one to expect at each setting.

import { $, element, write } from "./page.js";

const ECHO = 2000; // ms that the server gets to report a new setting

const withId = (id, node) => Object.assign(node, { id });

function build(slider) {
  const title = Object.assign(element("label", "", "False commands"), { htmlFor: slider.id });
  const [careful, eager] = ["Careful", "Eager"].map((word) => element("span", "", word));
  return [
    element("div", "row", element("h2", "", title), withId("budget", element("strong", "push"))),
    withId("slider", element("div", "row soft", careful, slider, eager)),
    withId("expected", element("p", "soft")),
  ];
}

export class Sensitivity {
  #movedAt = -Infinity;

  // Fills the page's #sensitivity. `settings` rise in false commands. A model from the first
  // release has only one.
  constructor({ settings }, send) {
    this.settings = settings;
    const slider = Object.assign(element("input", ""), { id: "false-commands", type: "range", min: 0 });
    $("#sensitivity").replaceChildren(...build(slider));
    $("#sensitivity").hidden = false;
    $("#slider").hidden = settings.length < 2;
    slider.max = settings.length - 1;
    slider.oninput = () => {
      const perMinute = settings[slider.value].false_commands;
      this.#movedAt = performance.now();
      this.#describe(perMinute, settings[slider.value]);
      send({ false_commands: perMinute });
    };
    const advice = "This model is from an earlier release. For other settings, calibrate it anew from its recordings.";
    write($("#expected"), settings.length < 2 ? advice : "");
  }

  // Follows the server, whose setting may come from its command line or from another page.
  show(perMinute) {
    if (this.settings.length < 2 || performance.now() - this.#movedAt < ECHO) return;
    const distances = this.settings.map((s) => Math.abs(Math.log(s.false_commands / perMinute)));
    const nearest = distances.indexOf(Math.min(...distances));
    $("#false-commands").value = nearest;
    this.#describe(perMinute, this.settings[nearest]);
  }

  #describe(perMinute, { false_commands, hit_rate, wrong_rate }) {
    const budget = `about ${+perMinute.toPrecision(3)} a minute`;
    const lead = false_commands === perMinute ? "Expect" : `At ${false_commands} a minute, expect`;
    write($("#budget"), budget);
    $("#false-commands").ariaValueText = budget;
    const [hits, wrong] = [hit_rate, wrong_rate].map((share) => `${Math.round(100 * share)}%`);
    write($("#expected"), `${lead} ${hits} of tries to give their command, and ${wrong} a wrong one.`);
  }
}
