// What the game says to a player who imagines movements, and to one who looks at targets.

export const IMAGINING = {
  act: (label) => `imagine ${label}`,
  acting: (label) => `imagining ${label}`,
  rest: "relax",
  resting: "relaxing",
  stay: "stay relaxed",
};

export const LOOKING = {
  act: (label) => `look at “${label}”`,
  acting: (label) => `looking at “${label}”`,
  rest: "watch the chair",
  resting: "watching the chair",
  stay: "keep watching the chair",
};

// No line breaks between the number and its unit.
export const duration = (seconds) => `${seconds.toFixed(1)}\u00a0s`;

export function capitalised(text) {
  return text[0].toUpperCase() + text.slice(1);
}
