// The views that ask something before a run. Each gets the view, a test of what is new in it, and
// the function that sends.

import { picture } from "./pictures.js";
import { Cursor, goalAngles } from "../shared/cursor.js";
import { $, element, prose, write } from "../shared/page.js";
import { Sensitivity } from "../shared/sensitivity.js";

// A button that sends `action`, and that `key` presses.
export function actionButton(action, label, key, className = "") {
  const button = element("button", className, label);
  button.dataset.action = action;
  if (key) {
    button.dataset.key = key.toLowerCase();
    button.append(element("kbd", "", key === " " ? "Space" : key));
  }
  return button;
}

function person(view, changed) {
  if (!changed("people")) return;
  $("#people").replaceChildren(
    ...view.people.map((name) => actionButton(`person:${name}`, name, null, "large")),
  );
  ($("#people button") ?? $("#name")).focus();
}

function streams(view, changed) {
  const none = "No signal is on the network yet. Start your amplifier’s program and turn on its LSL stream.";
  write($("#looking"), view.streams.length ? "" : view.looked ? none : "Looking for streams…");
  if (!changed("streams")) return;
  const focused = document.activeElement.dataset.action;
  const item = ({ key: id, name, size, notes }, index) => {
    const [key, look] = index ? [index < 9 && String(index + 1), ""] : [" ", "primary"];
    const about = element("div", "", element("h3", "", name), element("p", "soft", size));
    about.append(...notes.map((note) => element("p", "warn", "▲ ", ...prose(note))));
    return element("li", "card", about, actionButton(`stream:${id}`, "Use this", key, look));
  };
  $("#streams").replaceChildren(...view.streams.map(item));
  [...$("#streams").querySelectorAll("button")].find((b) => b.dataset.action === focused)?.focus();
}

function names(view, changed) {
  if (!changed("presets")) return;
  const preset = ([headset, places]) => {
    const button = element("button", "", headset);
    button.onclick = () => {
      $("#names").value = places;
      $("#names").focus();
    };
    return button;
  };
  $("#presets").replaceChildren(...Object.entries(view.presets).map(preset));
  $("#names").value = view.names;
  $("#names").focus();
}

function card(tag, { picture: paths, cue, how }) {
  const words = element("div", "", element("h3", "", cue), element("p", "soft", how));
  return element(tag, "card", picture(paths), words);
}

function paradigm(view, changed) {
  if (!changed("ways")) return;
  const way = ({ name, title, picture: paths, about, electrodes, lacking }, index) => {
    const [key, look] = index ? [String(index + 1), "large"] : [" ", "primary large"];
    const words = element(
      "div",
      "",
      element("h3", "", title, index ? "" : element("span", "pill", "Advised")),
      element("p", "", about),
      element("p", lacking ? "warn" : "soft", lacking ? "▲ " : "", electrodes),
    );
    const button = actionButton(`paradigm:${name}`, "Steer this way", key, look);
    return element("li", "card", picture(paths), words, button);
  };
  $("#ways").replaceChildren(...view.ways.map(way));
}

function classes(view, changed) {
  if (!changed("cards")) return;
  const picked = new Set(view.picked);
  const update = () => {
    const words = ["Pick at least one", "Use a single switch", "Use this pair"];
    write($("#pick span"), words[picked.size] ?? `Keep all ${picked.size}`);
    $("#pick").disabled = !picked.size;
    $("#pick").dataset.action = `classes:${[...picked].join(",")}`;
    $("#try-out").hidden = !view.can_try_out || picked.size < 3;
    $("#try-out").dataset.action = `try-out:${[...picked].join(",")}`;
  };
  const choice = (kind, index) => {
    const button = card("button", kind);
    button.dataset.key = index + 1;
    button.append(element("kbd", "", index + 1));
    button.setAttribute("aria-pressed", picked.has(kind.label));
    button.onclick = () => {
      if (!picked.delete(kind.label)) picked.add(kind.label);
      button.setAttribute("aria-pressed", picked.has(kind.label));
      update();
    };
    return button;
  };
  $("#kinds").replaceChildren(...view.cards.map(choice));
  update();
}

let sensitivity;

function brief(view, changed, send) {
  if (changed("cards")) $("#tasks").replaceChildren(...view.cards.map((task) => card("div", task)));
  if (view.goals && changed("goals")) drawExample(view.goals);
  if (view.settings && changed("settings")) sensitivity = new Sensitivity(view, send);
  if (view.settings) sensitivity.show(view.false_commands);
}

// The cursor as a trial will show it, on its way to the first goal.
function drawExample(goals) {
  const [labels, group] = [Object.keys(goals), $("#example g")];
  const cursor = new Cursor(group, goalAngles(labels), goals);
  cursor.cue(labels[0]);
  cursor.move({ [labels[0]]: 0.55 });
  const { y, height } = group.getBBox();
  $("#example").setAttribute("viewBox", `-175 ${y - 5} 350 ${height + 10}`);
}

export const QUESTIONS = { person, streams, names, paradigm, classes, brief };
