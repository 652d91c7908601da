import { COLOURS, type Markup, markup } from "./markup.js";

export interface Axis {
  readonly label: string;
  /** The first and the last are the axis's ends. */
  readonly ticks: readonly (readonly [value: number, label: string])[];
}

export interface Curve {
  readonly label: string;
  readonly points: readonly (readonly [x: number, y: number])[];
}

export const PLOT_SIZE = { width: 460, height: 300 };
const [LEFT, RIGHT, TOP, BOTTOM] = [62, 445, 30, 258];

function scaler({ ticks }: Axis, from: number, to: number): (value: number) => string {
  const [low, high] = [ticks[0][0], ticks[ticks.length - 1][0]];
  return (value) => (from + ((to - from) * (Math.min(high, Math.max(low, value)) - low)) / (high - low)).toFixed(1);
}

/** About five whole-numbered ticks that cover a range. */
export function wholeTicks(low: number, high: number, label: (value: number) => string = String): Axis["ticks"] {
  const step = Math.max(1, Math.ceil((high - low) / 5));
  const count = Math.max(1, Math.ceil((high - Math.floor(low)) / step));
  return Array.from({ length: count + 1 }, (_, k) => Math.floor(low) + k * step).map((value) => [value, label(value)]);
}

/** The inside of an SVG line chart of `PLOT_SIZE`. */
export function plot(across: Axis, up: Axis, curves: readonly Curve[]): Markup {
  const [x, y] = [scaler(across, LEFT, RIGHT), scaler(up, BOTTOM, TOP)];
  const lines = curves.map(({ label, points }, k) => {
    const path = points.map((point) => `${x(point[0])},${y(point[1])}`).join(" ");
    return markup`<polyline points="${path}" fill="none" stroke="${COLOURS[k]}" stroke-width="2" stroke-linecap="round"/>
<text x="${LEFT + 95 * k}" y="16" fill="${COLOURS[k]}" font-weight="bold">${label}</text>`;
  });
  return markup`<g font-family="sans-serif" font-size="12" fill="#444">
${up.ticks.map(([at, label]) => markup`<path d="M${LEFT} ${y(at)}H${RIGHT}" stroke="#ddd"/><text x="${LEFT - 6}" y="${y(at)}" dy="4" text-anchor="end">${label}</text>`)}
${across.ticks.map(([at, label]) => markup`<text x="${x(at)}" y="${BOTTOM + 17}" text-anchor="middle">${label}</text>`)}
<text x="${(LEFT + RIGHT) / 2}" y="${BOTTOM + 36}" text-anchor="middle">${across.label}</text>
<text transform="translate(12 ${(TOP + BOTTOM) / 2}) rotate(-90)" text-anchor="middle">${up.label}</text>${lines}</g>`;
}

/** A chart as an SVG file of its own. */
export function standalone(chart: Markup): string {
  const { width, height } = PLOT_SIZE;
  return markup`<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 ${width} ${height}" width="${width}"><rect width="100%" height="100%" fill="#fff"/>${chart}</svg>\n`
    .text;
}
