import { CONE_NAMES, type ConeList, type Problem, kindsByIndex } from "../../solver/internal.js";
import { COLOURS, legend, type Markup, markup } from "./markup.js";

/** The picture has at most this many cells a side, whatever the size of A. */
const MOST_CELLS = 100;
const [SIDE, BAND, GAP] = [280, 8, 4];
const CONE_COLOURS = ["#ccc", "#555", ...COLOURS, "#b2df8a"];

/** The kind of cone at the first index of each cell. */
function kindsByCell(cones: ConeList, cells: number): number[] {
  const byIndex = kindsByIndex(cones);
  return Array.from({ length: cells }, (_, cell) => byIndex[Math.ceil((cell * byIndex.length) / cells)]);
}

function runs(values: ArrayLike<number>): { value: number; start: number; length: number }[] {
  const found = [];
  for (let start = 0, end = 1; start < values.length; end++) {
    if (end < values.length && values[end] === values[start]) continue;
    found.push({ value: values[start], start, length: end - start });
    start = end;
  }
  return found;
}

export function sparsityPicture({ A, b, c, constraintCones, variableCones }: Problem): Markup {
  if (b.length === 0 || c.length === 0) return markup`<p>A is empty.</p>`;
  const [high, wide] = [Math.min(MOST_CELLS, b.length), Math.min(MOST_CELLS, c.length)];
  const filled = new Uint8Array(high * wide);
  for (let j = 0; j < c.length; j++) {
    for (let at = A.starts[j]; at < A.starts[j + 1]; at++)
      filled[Math.floor((A.indices[at] * high) / b.length) * wide + Math.floor((j * wide) / c.length)] = 1;
  }
  let path = "";
  for (let row = 0; row < high; row++) {
    for (const { value, start, length } of runs(filled.subarray(row * wide, (row + 1) * wide)))
      if (value) path += `M${start} ${row}h${length}v1h-${length}z`;
  }
  const band = (cones: ConeList, cells: number): Markup[] =>
    runs(kindsByCell(cones, cells)).map(
      ({ value, start, length }) =>
        markup`<path d="M${start} 0h${length}v1h-${length}z" fill="${CONE_COLOURS[value]}"/>`,
    );
  const used = [...new Set([...constraintCones.kinds, ...variableCones.kinds])].sort((first, second) => first - second);
  const [edge, whole] = [BAND + GAP, BAND + GAP + SIDE];
  return markup`<svg class="square" viewBox="0 0 ${whole} ${whole}" role="img" aria-label="The nonzeros of A" shape-rendering="crispEdges">
<g transform="matrix(${SIDE / wide} 0 0 ${BAND} ${edge} 0)">${band(variableCones, wide)}</g>
<g transform="matrix(0 ${SIDE / high} ${BAND} 0 0 ${edge})">${band(constraintCones, high)}</g>
<g transform="matrix(${SIDE / wide} 0 0 ${SIDE / high} ${edge} ${edge})"><path d="M0 0h${wide}v${high}H0z" fill="#f3f5f7"/><path d="${path}" fill="#223"/></g></svg>
${legend(used.map((kind) => [CONE_NAMES[kind], CONE_COLOURS[kind]]))}`;
}
