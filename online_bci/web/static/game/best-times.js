// The best time for each course and mode, from the laps without help that the server keeps.

// Earlier releases kept some times in the browser. They still count, and are left there, as
// nothing says whose they are.
function earlierLaps() {
  try {
    return JSON.parse(localStorage.getItem("online-bci best times")).filter((lap) => lap.seconds > 0);
  } catch {
    return []; // there are none, or the browser allows no storage
  }
}

const EARLIER = earlierLaps();

export function bestTime(laps, course, mode) {
  const own = [...EARLIER, ...laps].filter((lap) => lap.course === course && lap.mode === mode && !lap.helped);
  return own.length ? Math.min(...own.map((lap) => lap.seconds)) : null;
}
