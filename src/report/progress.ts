// The plot of a search with integer variables: the best objective and the bound, against time.
import type { Progress } from "../../solver/internal.js";
import { formatNumber, type Markup, markup } from "./markup.js";
import { type Axis, type Curve, plot, PLOT_SIZE } from "./plot.js";

const TICKS = 5;

/** Multiples of 1, 2 or 5 times a power of ten that cover a range. */
function roundTicks(low: number, high: number): Axis["ticks"] {
  const least = Math.max(high - low, 1e-4 * Math.abs(high) || Number(high === low)) / TICKS;
  const power = 10 ** Math.floor(Math.log10(least));
  const step = power * ([1, 2, 5].find((factor) => factor * power >= least) ?? 10);
  const first = Math.floor(low / step);
  const count = Math.max(1, Math.ceil(high / step) - first);
  return Array.from({ length: count + 1 }, (_, k) => [(first + k) * step, formatNumber((first + k) * step)]);
}

/** Each value holds until the next. */
function stepsOf(label: string, reports: readonly Progress[], field: "objective_value" | "objective_bound"): Curve {
  const points: [number, number][] = [];
  for (const { time, [field]: value } of reports) {
    if (value !== null) points.push([time, points.at(-1)?.[1] ?? value], [time, value]);
  }
  return { label, points };
}

/** Undefined while neither has a value. */
export function progressPlot(reports: readonly Progress[]): Markup | undefined {
  const curves = [stepsOf("objective", reports, "objective_value"), stepsOf("bound", reports, "objective_bound")];
  const heights = curves.flatMap(({ points }) => points.map(([, height]) => height)).sort((a, b) => a - b);
  if (heights.length === 0) return undefined;
  const across = { label: "seconds", ticks: roundTicks(0, reports[reports.length - 1].time) };
  const up = { label: "", ticks: roundTicks(heights[0], heights[heights.length - 1]) };
  return markup`<svg viewBox="0 0 ${PLOT_SIZE.width} ${PLOT_SIZE.height}" role="img" aria-label="The best objective and the bound, by time">${plot(across, up, curves)}</svg>`;
}
