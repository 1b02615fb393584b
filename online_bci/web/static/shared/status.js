// The daemon's status for a page: its decision's, or "looking" or "starting" before the first window.

const FIRST_WINDOW = 5000; // ms that a stream gets for it, beyond the window's own length

let connectedAt;

// Until the first window, no signal is no fault, unless a stream that was found stays silent.
export function statusOf({ decision, counters, stream }, setup) {
  if (decision.status !== "no_signal" || decision.reason === "daemon" || counters.windows) {
    return decision.status;
  }
  connectedAt = stream ? (connectedAt ?? performance.now()) : undefined;
  if (!stream) return "looking";
  return performance.now() - connectedAt < 1000 * setup.window + FIRST_WINDOW ? "starting" : "no_signal";
}

export const STARTING = { looking: "Looking for a stream", starting: "Starting" };
