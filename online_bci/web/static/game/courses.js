// The game's courses, as their corners on a grid of 14 by 6 squares. Each sets off eastwards.
// Best times are kept by name, so a course that is changed needs a new one.

export const COURSES = {
  Hallway: [[0, 5], [3, 5], [3, 1], [8, 1], [8, 4], [14, 4]],
  Town: [[0, 5], [2, 5], [2, 0], [5, 0], [5, 6], [8, 6], [8, 3], [11, 3], [11, 0], [14, 0]],
  Snail: [[0, 6], [14, 6], [14, 0], [1, 0], [1, 4], [12, 4], [12, 2], [7, 2]],
  Maze: [
    [0, 3], [2, 3], [2, 6], [6, 6], [6, 4], [4, 4], [4, 0], [8, 0], [8, 2], [10, 2], [10, 6],
    [14, 6], [14, 4], [12, 4], [12, 0], [14, 0],
  ],
};

// The straights of a course. `heading` is in quarters, clockwise from east, and `from` and `to`
// are in squares along the course.
export function legsOf(corners) {
  let travelled = 0;
  return corners.slice(1).map(([toX, toY], index) => {
    const [x, y] = corners[index];
    const [dx, dy] = [Math.sign(toX - x), Math.sign(toY - y)];
    const from = travelled;
    travelled += Math.hypot(toX - x, toY - y);
    return { x, y, dx, dy, heading: Math.atan2(dy, dx) / (Math.PI / 2), from, to: travelled };
  });
}

// The straight that lies ahead after `distance` squares, and the point reached on it.
export function locate(legs, distance) {
  const leg = legs.find(({ to }) => distance < to) ?? legs.at(-1);
  const along = Math.min(distance, leg.to) - leg.from;
  return { leg, x: leg.x + leg.dx * along, y: leg.y + leg.dy * along };
}

// Where the chair waits, in order: `at` so many squares, for an `action`. That is a turn at each
// corner, and one of the `jobs`, in rotation, on each of the longest third of the straights.
export function stopsOf(legs, jobs) {
  const corners = legs.slice(1).map((leg, index) => ({
    at: leg.from,
    action: turnBetween(legs[index].heading, leg.heading),
  }));
  const obstacles = [...legs]
    .sort((a, b) => b.to - b.from - (a.to - a.from))
    .slice(0, jobs.length ? Math.ceil(legs.length / 3) : 0)
    .sort((a, b) => a.from - b.from)
    .map(({ from, to }, index) => ({ at: (from + to - 1) / 2, action: jobs[index % jobs.length] }));
  return [...corners, ...obstacles].sort((a, b) => a.at - b.at);
}

// The first turn from one heading to another: -1 (left), 1 (right), or 0.
export function turnBetween(heading, wanted) {
  return [0, 1, 1, -1][(wanted - heading) & 3];
}
