// The break between runs, with the progress so far and what to do next, and the summary at the end.

import { actionButton } from "./questions.js";
import { $, element, prose, svg } from "../shared/page.js";

const CHARTED = 60; // runs
const percent = (share) => (share === null ? "" : `${Math.round(100 * share)}%`);

const figure = ({ name, value }) => element("div", "", element("dt", "soft", name), element("dd", "", value));
const tableRow = (cells, look = "") => element("tr", look, ...cells.map((cell) => element("td", "", cell)));

export function showSummary({ figures, headline, runs, laps }) {
  const lap = ({ course, mode, seconds, wrong, helped }) => [
    element("span", "", course, " ", element("span", "soft", mode)),
    `${seconds.toFixed(1)} s`,
    wrong,
    helped,
  ];
  $("#summary dl").replaceChildren(...figures.map(figure));
  $("#verdict").replaceChildren(...prose(headline));
  for (const [table, rows] of [[$("#runs-done"), runs], [$("#laps"), laps.map(lap)]]) {
    table.hidden = !rows.length;
    table.tBodies[0].replaceChildren(...rows.map((cells) => tableRow(cells)));
  }
}

export function showBetween({ figures, buttons, runs }) {
  const focused = document.activeElement.dataset.action;
  $("#figures").replaceChildren(...figures.map(figure));
  const [[action, label, key], ...others] = buttons;
  const advised = actionButton(action, label, " ", "primary large");
  advised.dataset.also = key.toLowerCase();
  $("#buttons").replaceChildren(
    element("div", "advised", advised),
    ...others.map((button) => actionButton(...button)),
  );
  $("#record").hidden = !runs.length;
  const today = runs.filter((run) => run.today);
  $("#runs").hidden = !today.length;
  $("#runs tbody").replaceChildren(...today.map(row));
  drawChart($("#chart"), runs.filter((run) => run.hit !== null && run.counts).slice(-CHARTED));
  [...$("#runs").querySelectorAll("button")].find((b) => b.dataset.action === focused)?.focus();
}

function row({ file, name, trials, hit, wrong, counts }) {
  const toggle = counts === null ? "" : actionButton(`toggle:${file}`, counts ? "Leave out" : "Put back");
  return tableRow([name, trials, percent(hit), percent(wrong), toggle], counts === false ? "out" : "");
}

// The shares of trials hit and wrong in each run with feedback, grouped by session.
function drawChart(chart, runs) {
  if (!runs.length) {
    chart.replaceChildren(element("p", "soft", "Each run with feedback will be charted here."));
    return;
  }
  const [left, width] = [42, 352];
  const step = width / runs.length;
  const x = (index) => left + step * (index + 0.5);
  const y = (share) => 170 - 160 * share;
  const parts = [0, 0.5, 1].flatMap((share) => [
    svg("path", { class: "grid", d: `M${left} ${y(share)}h${width}` }),
    svg("text", { class: "tick end", x: left - 6, y: y(share) + 4 }, percent(share)),
  ]);
  let labelled = -Infinity;
  for (const session of new Set(runs.map((run) => run.session))) {
    const own = [...runs.keys()].filter((index) => runs[index].session === session);
    const middle = (x(own[0]) + x(own.at(-1))) / 2;
    if (own[0]) parts.push(svg("path", { class: "grid", d: `M${x(own[0] - 0.5)} 10V176` }));
    if (middle - labelled > 50) {
      parts.push(svg("text", { class: "tick", x: middle, y: 190 }, runs[own[0]].date));
      labelled = middle;
    }
    for (const name of ["wrong", "hit"]) {
      const points = own.map((index) => [x(index), y(runs[index][name])]);
      const size = Math.min(4.5, step / 2.5);
      const mark = ([cx, cy]) =>
        name === "hit"
          ? svg("circle", { cx, cy, r: size })
          : svg("rect", { x: cx - size, y: cy - size, width: 2 * size, height: 2 * size });
      const line = svg("polyline", { class: "line", points: points.join(" ") });
      parts.push(svg("g", { class: name }, line, ...points.map(mark)));
    }
  }
  const label = `Trials hit in each run: ${runs.map((run) => percent(run.hit)).join(", ")}`;
  chart.replaceChildren(
    svg("svg", { viewBox: "0 0 400 196", role: "img", "aria-label": label }, ...parts),
    element("figcaption", "", element("span", "hit", "● trials hit"), element("span", "wrong", "■ wrong")),
  );
}
