// A wheelchair on a course. Its commands come from the documented WebSocket, as your own game's
// would. In the assisted mode it has the server ask at each stop instead.

import { bestTime } from "./best-times.js";
import { Controls } from "./controls.js";
import { CourseView } from "./course-view.js";
import { COURSES } from "./courses.js";
import { Feedback } from "./feedback.js";
import { $, connect, element, onKeys, set, write } from "../shared/page.js";
import { promptOf, rulesOf } from "./prompts.js";
import { isTurn, Race } from "./race.js";
import { showResult } from "./result.js";
import { Targets } from "../shared/targets.js";
import { keepAwake } from "../shared/wake-lock.js";
import { IMAGINING, LOOKING } from "./words.js";

const NAMES = Object.keys(COURSES);
const STALE = 1; // s
const HARMLESS = [null, "chance", "suspended"]; // the reasons that relaxing doesn't help with
const AT_THE_GOAL = 5000; // ms before a command can start the next lap

export class Game {
  suspended = false;
  heldBack = false;
  #begun = false; // whether any decision has come
  #live = false;
  #lag = Infinity;
  #previous = "none";
  #progress = {};
  #asked = null; // the open question's id
  #result = null; // the finished lap's `line`, and when it `ended`
  #best = null; // s
  #drawnAt = 0;
  #view = new CourseView();
  #feedback;
  #watchdog;

  // `send` takes the messages for the server.
  constructor(setup, send) {
    this.send = send;
    this.course = NAMES[0];
    this.assisted = ["asked", "not_yet"].includes(setup.steering);
    this.targets = new Targets($("#field"));
    $("#game").hidden = false;
    this.#buildButtons();
    this.configure(setup);
    connect("/ws", (decision) => this.#decide(decision), () => this.#halt());
    requestAnimationFrame((now) => this.#frame(now));
  }

  // The server may come back with another model.
  configure(setup) {
    const before = this.controls;
    this.setup = setup;
    this.controls = new Controls(setup.classes);
    this.words = setup.targets.length ? LOOKING : IMAGINING;
    this.#feedback = new Feedback(this.controls);
    const placeOf = (label) => ["left", "right"][this.controls.sides.indexOf(label)];
    this.targets.show(setup.targets.map((target) => ({ ...target, place: placeOf(target.label) })));
    write($("#verdict"), setup.verdict);
    if (String(before?.labels) !== String(this.controls.labels)) this.start();
    this.#showChoices();
  }

  start(course = this.course, assisted = this.assisted) {
    Object.assign(this, { course, assisted, race: new Race(COURSES[course], assisted, this.controls.jobs) });
    this.#asked = this.#result = null;
    this.#view.open(course, this.race);
    this.#showChoices();
  }

  // The class for an action of the race. Rest can answer a question, but is never a command.
  labelFor(action) {
    return (!this.assisted && this.controls.switch) || this.controls.labelFor(action);
  }

  // What the player should be doing: a class, "" to relax, or null while nothing is being played.
  get cue() {
    if (!this.#playing || this.race.finished) return null;
    const label = this.race.trying ? this.labelFor(this.race.due) : "";
    return label === "rest" ? "" : label;
  }

  // Whether the goal has been on show for long enough to go on.
  get offering() {
    return this.#result !== null && performance.now() - this.#result.ended > AT_THE_GOAL;
  }

  get needsAssistance() {
    return this.race.helped > 0 && !this.assisted;
  }

  get next() {
    return NAMES[(NAMES.indexOf(this.course) + 1) % NAMES.length];
  }

  // Takes the daemon's snapshot. With assistance, the way to an answer counts, not that to a command.
  follow({ suspended, progress, answering }) {
    this.suspended = suspended;
    this.#progress = this.assisted && !this.race.finished ? answering : progress;
  }

  answer({ id, choice }) {
    if (id !== this.#asked || !this.race.trying || !this.#listening) return;
    this.#asked = null;
    this.#feedback.reach(choice);
    if (choice === null) this.race.fail("unclear");
    else this.race.act(this.controls.actionOf(choice));
  }

  // Whether the targets flicker, if the model has any.
  get #lit() {
    return Object.keys(this.targets.state.frequencies).length === this.setup.targets.length;
  }

  get #playing() {
    return this.#live && this.#lit && !this.suspended && !document.hidden;
  }

  get #listening() {
    return this.#playing && !this.heldBack;
  }

  // Laps are compared within a mode, so it names all that changes a lap's time.
  get #mode() {
    const { jobs, switch: single } = this.controls;
    const traits = [single && "switch", this.setup.targets.length && "flicker", ...jobs];
    return [this.assisted ? "assisted" : "free", ...traits.filter(Boolean)].join(" ");
  }

  #decide({ time, status, command, reason }) {
    // The two clocks differ by a constant, so a rise in their difference is a delay.
    const behind = performance.now() / 1000 - time;
    this.#lag = Math.min(this.#lag + 0.01, behind);
    this.#live = (status === "ok" || status === "artifact") && behind - this.#lag < STALE;
    this.#begun ||= this.#live;
    if (status === "ok") this.heldBack = !HARMLESS.includes(reason);
    if (this.#listening && command !== this.#previous && this.controls.actionOf(command)) this.#obey(command);
    this.#previous = command;
    clearTimeout(this.#watchdog);
    this.#watchdog = setTimeout(() => this.#halt(), 1000 * (this.setup.hop + 2.5));
  }

  #obey(command) {
    const [action, single] = [this.controls.actionOf(command), this.controls.switch];
    if (this.offering) {
      if (single || action === 1) this.start(this.next);
      else if (action === -1) this.start(this.course, this.assisted || this.needsAssistance);
    } else if (!this.assisted) {
      this.#feedback.reach(command);
      // A switch takes the turn that is due. Where none is, it turns the chair off its course.
      this.race.act((single && this.race.coming) || action);
    }
  }

  #halt() {
    [this.#live, this.#lag] = [false, Infinity];
  }

  // A lap that has had help is no best time anyway, so it goes on from where it is.
  #switchAssistance() {
    if (!this.needsAssistance || this.race.finished) return this.start(this.course, !this.assisted);
    this.assisted = this.race.assisted = true;
    if (this.race.trying) this.race.relax();
    this.#showChoices();
  }

  #frame(now) {
    const { race } = this;
    const tries = race.tries;
    if (this.#playing) race.advance(Math.min(0.25, (now - this.#drawnAt) / 1000), this.heldBack);
    else if (race.trying) race.relax();
    this.#drawnAt = now;
    if (this.assisted && race.tries > tries) this.#ask();
    if (race.finished && !this.#result) this.#finish();
    this.#draw();
    keepAwake(this.#playing);
    requestAnimationFrame((next) => this.#frame(next));
  }

  #ask() {
    const { sides, labels } = this.controls;
    this.#asked = Math.floor(Math.random() * 2 ** 31); // another tab's answer is not ours
    this.send({ ask: { id: this.#asked, choices: isTurn(this.race.due) ? sides : labels } });
  }

  #finish() {
    const { seconds, wrong, helped, stops } = this.race;
    const lap = { course: this.course, mode: this.#mode, seconds: +seconds.toFixed(1), wrong, helped };
    this.#result = { line: showResult(lap, stops, this.#best), ended: performance.now() };
    this.setup.laps.push(lap);
    this.send({ lap });
    this.#showChoices();
  }

  get #prompt() {
    if (this.#result) return this.#result.line;
    if (!this.#lit) return "Waiting for the targets";
    if (!this.#live) return this.#begun ? "Stopped: no decisions" : "Starting";
    return this.suspended ? "Paused" : promptOf(this);
  }

  #draw() {
    const { race, cue } = this;
    this.#view.draw(this.#best);
    this.#feedback.show(this.#playing ? this.#progress : {}, cue);
    this.targets.mark(cue);
    write($("#prompt"), this.#prompt);
    write($("#how"), rulesOf(this));
    const wrong = `wrong ${this.controls.jobs.length ? "commands" : "turns"} ${race.wrong}`;
    write($("#score"), `${Math.floor(race.seconds)} s${race.helped ? ` · help ${race.helped}` : ""}\n${wrong}`);
    const share = race.due && !race.helping ? race.progress(this.assisted ? this.setup.asking : undefined) : 0;
    $("#pace").style.setProperty("--share", Math.floor(10 * share) / 10);
    $("#pace").classList.toggle("trying", race.trying);
    $("#course").classList.toggle("finished", race.finished);
    $("#offer").classList.toggle("open", this.needsAssistance);
  }

  #showChoices() {
    NAMES.forEach((course, index) => {
      const [button, best] = [$("#courses").children[index], bestTime(this.setup.laps, course, this.#mode)];
      if (course === this.course) this.#best = best;
      set(button, "aria-pressed", course === this.course);
      write(button.lastChild, best ? `best ${best.toFixed(1)} s` : "no time yet");
    });
    set($("#assisted"), "aria-pressed", this.assisted);
  }

  #buildButtons() {
    const keys = { r: () => this.start(), a: () => this.#switchAssistance() };
    NAMES.forEach((course, index) => {
      const button = element("button", "", course, element("kbd", "", index + 1), element("small", ""));
      button.onclick = keys[index + 1] = () => this.start(course);
      $("#courses").append(button);
    });
    $("#restart").onclick = keys.r;
    $("#assisted").onclick = $("#offer").onclick = keys.a;
    onKeys(keys);
  }
}
