// The rules of one lap. An action is a quarter turn, -1 (left) or 1 (right), or the job that clears
// an obstacle. The chair rolls only while it faces along the course and nothing is in its way.
// This file knows no page, socket or clock.

import { legsOf, locate, stopsOf, turnBetween } from "./courses.js";

const SPEED = 1.1; // squares a second
const TURNING = 1.25; // quarters a second
const CLEARING = 0.8; // s until an obstacle is out of the way
const EARLY = 1; // squares before a stop, from where its command counts
// One thought gives one command, so the player is paced: try, relax, try again.
const RELAX = 3; // s
const TRY = 5; // s
const UNANSWERED = 10; // s, after which a question counts as lost
// From one stop to the next, the game takes over after so many failures, or after standing for as
// long as those take: while commands are held back, there are no tries to fail.
const FAILURES = 3;
const PATIENCE = 22; // s

export const isTurn = (action) => action === -1 || action === 1;

export class Race {
  seconds = 0;
  distance = 0;
  wrong = 0;
  helped = 0;
  helping = false; // whether the game drives, which it does up to and through the next stop
  heading = 0; // where the chair is turning to, in quarters clockwise from east
  angle = 0; // where it has got to
  tries = 0;
  outcome = null; // of the latest try, unless it went well: "wrong", "unclear" or "helped"
  #failures = 0;
  #stood = 0; // s
  #tryingSince = null;
  #readyAt = 0;
  #turnBack = 0;
  #early = 0;

  // Each of the `stops` gets `takenAt` in seconds, and whether it was `helped`.
  constructor(corners, assisted, jobs = []) {
    this.legs = legsOf(corners);
    this.stops = stopsOf(this.legs, jobs);
    this.length = this.legs.at(-1).to;
    this.assisted = assisted;
  }

  get finished() {
    return this.distance >= this.length;
  }

  get trying() {
    return this.#tryingSince !== null;
  }

  get relaxing() {
    return this.seconds < this.#readyAt;
  }

  // The action that the course needs now, or 0.
  get due() {
    return turnBetween(this.heading, locate(this.legs, this.distance).leg.heading) || this.#within(0);
  }

  // That action, or else the one at a stop just ahead.
  get coming() {
    return this.due || this.#within(EARLY);
  }

  // The share of the time to relax that has passed, or of a try that lasts `seconds`.
  progress(seconds = TRY) {
    if (this.trying) return Math.min(1, (this.seconds - this.#tryingSince) / seconds);
    return Math.min(1, 1 - (this.#readyAt - this.seconds) / RELAX);
  }

  // How far a stop's obstacle is out of the way, from 0 to 1.
  cleared({ takenAt = Infinity }) {
    return Math.max(0, Math.min(1, (this.seconds - takenAt) / CLEARING));
  }

  // While commands are `heldBack`, waiting at a stop is not on the lap's clock.
  advance(elapsed, heldBack = false) {
    if (this.finished) return;
    const before = this.distance;
    this.seconds += elapsed;
    if (this.angle !== this.heading) this.#swing(TURNING * elapsed);
    else if (this.#turnBack) [this.heading, this.#turnBack] = [this.heading + this.#turnBack, 0];
    else if (!this.due) this.#roll(SPEED * elapsed);
    else if (this.helping || this.#early) this.#take(this.due);
    else if (heldBack) this.#wait(elapsed);
    else this.#pace();
    if (this.distance === before) this.#stood += elapsed;
    if (this.due && (this.#failures >= FAILURES || this.#stood > PATIENCE)) this.#help();
  }

  // A command or an answer.
  act(action) {
    if (this.finished || this.helping || this.angle !== this.heading) return;
    this.#early = !this.due && action === this.coming ? action : 0;
    if (action === this.due) this.#take(action);
    else if (!this.#early) this.#err(action);
  }

  // Ends the present try as a failure.
  fail(outcome) {
    this.#failures += 1;
    this.relax(outcome);
  }

  // Ends the present try.
  relax(outcome = null) {
    [this.#tryingSince, this.#readyAt, this.outcome] = [null, this.seconds + RELAX, outcome];
  }

  get #next() {
    return this.stops.find((stop) => stop.takenAt === undefined);
  }

  #within(squares) {
    return this.#next?.at <= this.distance + squares ? this.#next.action : 0;
  }

  #take(action) {
    if (isTurn(action)) this.heading += action;
    this.#early = 0;
    this.relax(this.helping ? "helped" : null);
    const onCourse = !turnBetween(this.heading, locate(this.legs, this.distance).leg.heading);
    if (onCourse && this.#within(0) && isTurn(this.#next.action) === isTurn(action)) this.#pass();
  }

  #pass() {
    Object.assign(this.#next, { takenAt: this.seconds, helped: this.helping });
    [this.helping, this.#failures, this.#stood] = [false, 0, 0];
  }

  // With assistance, the chair undoes a wrong turn by itself. A needless job stops nothing.
  #err(action) {
    this.wrong += 1;
    if (isTurn(action)) {
      this.heading += action;
      this.#turnBack = this.assisted ? -action : 0;
    }
    if (isTurn(action) || this.due) this.fail("wrong");
  }

  #help() {
    if (this.helping) return;
    this.helping = true;
    this.helped += 1;
    this.relax("helped");
  }

  #swing(step) {
    const left = this.heading - this.angle;
    this.angle = Math.abs(left) < step ? this.heading : this.angle + Math.sign(left) * step;
  }

  #roll(step) {
    const latest = this.stops.findLast((stop) => stop.takenAt !== undefined);
    if (latest && !isTurn(latest.action) && this.cleared(latest) < 1) return;
    this.distance = Math.min(this.distance + step, this.#next?.at ?? this.length);
  }

  #wait(elapsed) {
    this.seconds -= elapsed;
    if (this.trying) this.relax();
  }

  #pace() {
    if (this.trying) {
      if (this.seconds - this.#tryingSince > (this.assisted ? UNANSWERED : TRY)) this.fail("unclear");
    } else if (!this.relaxing) {
      [this.#tryingSince, this.tries] = [this.seconds, this.tries + 1];
    }
  }
}
