// What the demo adds to the game's page: its start, the features, the label and its end.

import { $, connect, element, write } from "../shared/page.js";

const FADING = 0.995; // a window, of the greatest value so far, which fills a bar
const LEAST_FULL = 3; // µV, or times the noise

export class Demo {
  #gauges = [];
  #greatest = 0;

  // `join` is called once the daemon's routes are there.
  constructor(join) {
    this.join = join;
    $("#signal").append($("#traces"));
    connect("/demo", (news) => this.#hear(news), () => this.#end());
  }

  show({ label, reason }) {
    write($("#label"), label);
    if (reason === "daemon") this.#end();
  }

  #end() {
    document.body.classList.add("ended");
  }

  #hear({ step, gauges, values, summary }) {
    if (step && document.body.classList.contains("ended")) return location.reload(); // another demo
    if (step) for (const item of $("#steps").children) item.ariaCurrent = item.id === step ? "step" : null;
    if (gauges) {
      this.#build(gauges);
      this.join();
    }
    if (values) this.#showValues(values);
    if (summary) {
      write($("#summary"), summary);
      this.#end();
    }
  }

  #build(gauges) {
    this.#gauges = gauges.map(({ name, detail, unit }) => {
      const [bar, value] = [element("div", "bar"), element("span", "value")];
      const title = element("span", "", element("strong", "", name), " ", element("span", "soft", detail));
      $("#gauges").append(element("li", "", title, bar, value));
      return { bar, value, unit };
    });
  }

  // There are none for a window that was rejected.
  #showValues(values) {
    this.#greatest = Math.max(LEAST_FULL, FADING * this.#greatest, ...values);
    this.#gauges.forEach(({ bar, value, unit }, index) => {
      bar.style.setProperty("--share", values[index] / this.#greatest || 0);
      write(value, values.length ? `${values[index].toFixed(1)} ${unit}` : "–");
    });
  }
}
