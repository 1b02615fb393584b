// The card at the finish: the time, the stars, and how much was help.

import { $, write } from "../shared/page.js";
import { duration } from "./words.js";

const times = (count) => ["once", "twice"][count - 1] ?? `${count} times`;

// `best` is the best time before this lap, if any. Returns the result in one line.
export function showResult({ seconds, wrong, helped }, stops, best) {
  const time = duration(seconds);
  const record = !helped && best && seconds < best;
  const own = stops.filter((stop) => !stop.helped).length;
  let remark = best ? `Your best is ${duration(best)}.` : "That is now the time to beat.";
  if (record) remark = `A new best, by ${duration(best - seconds)}!`;
  if (helped) remark = `The game helped ${times(helped)}. You took ${own} of ${stops.length} stops yourself.`;
  write($("#time"), time);
  write($("#remark"), remark);
  [true, !helped, !helped && !wrong].forEach((won, index) => {
    const star = $("#stars").children[index];
    star.classList.toggle("won", won);
    star.firstChild.ariaLabel = won ? "Won:" : "Not won:";
  });
  return `Finished in ${time}${helped ? `, helped ${times(helped)}` : record ? ": a new best!" : ""}`;
}
