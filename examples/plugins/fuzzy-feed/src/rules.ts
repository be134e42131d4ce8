// A Takagi-Sugeno rule base with three sets on each of its two inputs.

/** How far a value belongs to "negative", "zero" and "positive". They add up to 1. */
function memberships(value: number): number[] {
  const x = Math.min(Math.max(value, -1), 1);
  return [Math.max(-x, 0), 1 - Math.abs(x), Math.max(x, 0)];
}

// The share by which to change the feed in one revolution. Rows: the load is under, at or over the
// setpoint. Columns: it falls, is steady or rises. The feed drops fast, and climbs with care.
const rules = [
  [0.1, 0.06, 0],
  [0.02, 0, -0.06],
  [-0.08, -0.2, -0.35],
];

/** Both inputs are shares of the setpoint; the rise is that of one revolution. */
export function feedChange(excess: number, rise: number): number {
  const columns = memberships(rise / 0.2);
  let change = 0;
  memberships(excess / 0.4).forEach((row, i) => {
    columns.forEach((column, k) => (change += row * column * (rules[i]?.[k] ?? 0)));
  });
  return change;
}
