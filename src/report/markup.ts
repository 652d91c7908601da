/** Text that is already HTML or SVG. */
export class Markup {
  constructor(readonly text: string) {}
}

type Content = Markup | string | number | false | undefined | readonly Content[];

function render(content: Content): string {
  if (content instanceof Markup) return content.text;
  if (typeof content === "object") return content.map(render).join("");
  if (content === false || content === undefined) return "";
  return String(content).replace(/[&<>"']/g, (mark) => `&#${mark.charCodeAt(0)};`);
}

/** A template in which every value is escaped, unless it is markup itself. */
export function markup(fixed: TemplateStringsArray, ...values: Content[]): Markup {
  return new Markup(fixed.map((text, k) => text + render(values[k])).join(""));
}

export function formatNumber(value: number, digits = 6): string {
  const rounded = Number(value.toPrecision(digits));
  return rounded !== 0 && (Math.abs(rounded) < 1e-3 || Math.abs(rounded) >= 1e12)
    ? rounded.toExponential()
    : String(rounded);
}

export function formatGap(share: number): string {
  return `${(100 * share).toFixed(share < 1e-3 ? 4 : 2)}%`;
}

export function formatSeconds(seconds: number): string {
  return seconds < 1 ? `${(1000 * seconds).toFixed(seconds < 0.01 ? 2 : 0)} ms` : `${seconds.toFixed(2)} s`;
}

/** Okabe and Ito's colours, which stay apart for the colour-blind, and two more. */
export const COLOURS = ["#0072b2", "#e69f00", "#009e73", "#cc79a7", "#56b4e9", "#d55e00", "#7b52ab", "#8c6d31"];

export function legend(entries: readonly (readonly [label: string, colour: string])[]): Markup {
  return markup`<p class="legend">${entries.map(([label, colour]) => markup`<span><i style="background:${colour}"></i>${label}</span> `)}</p>`;
}
