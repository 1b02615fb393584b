// What the game tells its player during a lap: the prompt in large letters, and the rules below it.

import { isTurn } from "./race.js";
import { capitalised } from "./words.js";

const ASKS = { "-1": "↰ Turn left", 1: "Turn right ↱", gate: "Open the gate", bell: "Ring the bell" };
const JOBS = { gate: "open a gate", bell: "ring the bell" };

export function promptOf(game) {
  const { race, words, controls } = game;
  const rest = capitalised(words.rest);
  if (race.helping || (race.outcome === "helped" && race.relaxing)) return "The game takes this one";
  if (game.heldBack && race.due) return `Waiting: ${words.rest}`;
  if (!race.trying) {
    if (race.outcome === "wrong") return `Wrong ${controls.jobs.length ? "one" : "way"}. ${rest}`;
    if (race.outcome === "unclear") return `${rest}, then try again`;
    return race.due ? rest : `Rolling: ${words.rest}`;
  }
  const [ask, label] = [ASKS[race.due], game.labelFor(race.due)];
  if (label === "rest") return `${ask}: ${words.stay}`;
  const obvious = isTurn(race.due) && !controls.switch && ask.includes(label);
  return obvious ? ask : `${ask}: ${words.act(label)}`;
}

export function rulesOf(game) {
  return (game.offering ? [choice(game)] : rules(game)).map(capitalised).join(" ");
}

function choice({ controls, words: { act }, next, needsAssistance }) {
  const [left, right] = controls.sides;
  if (controls.switch) return `${act(controls.switch)} to go on to ${next}.`;
  const again = needsAssistance ? "again with assistance" : "again";
  return `${act(left)} to play ${again}, or ${act(right)} to go on to ${next}.`;
}

function rules({ controls, words: { act, rest }, assisted, setup }) {
  const jobs = controls.jobs.map((job) => `${act(controls.labelFor(job))} to ${JOBS[job]}.`);
  if (assisted) return ["The chair stops and asks at each junction.", ...jobs];
  let turning = "Each command turns the chair.";
  if (controls.switch) turning = `${act(controls.switch)} to take each turn.`;
  else if (setup.targets.length) turning = "Look at the left or right target to turn.";
  else if (jobs.length) turning = `${act(controls.sides.join(" or "))} to turn.`;
  return [turning, ...jobs, `${rest} on the straights.`];
}
