// Which of a model's classes does what in the game.

const JOBS = ["gate", "bell"];

export class Controls {
  // The classes named left and right steer, otherwise the first two. With a single `switch`, one
  // side is left to rest. The next two classes get the `jobs`.
  constructor(classes) {
    const named = ["left", "right"].map((side) => classes.find((c) => c.toLowerCase().includes(side)));
    const others = classes.filter((label) => label !== "rest" && !named.includes(label));
    this.sides = named.map((label) => label ?? others.shift() ?? "rest");
    this.jobs = JOBS.slice(0, others.length);
    this.labels = [...this.sides, ...others.slice(0, JOBS.length)];
    this.switch = this.sides.includes("rest") ? this.sides.find((c) => c !== "rest") : null;
  }

  labelFor(action) {
    return this.labels[[-1, 1, ...JOBS].indexOf(action)];
  }

  actionOf(label) {
    return [-1, 1, ...JOBS][this.labels.indexOf(label)];
  }
}
