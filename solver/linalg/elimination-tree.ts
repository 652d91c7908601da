import { accumulate, copyInts, ints, invertPermutation } from "./arrays.js";
import type { Pattern } from "./sparse.js";

/** What an ordering makes of a symmetric pattern. Columns are numbered in a postorder of the tree. */
export interface EliminationTree {
  /** The node of each column. */
  readonly order: Int32Array;
  /** Each column's parent, or -1. */
  readonly parents: Int32Array;
  /** The entries in each column of L, its diagonal included. */
  readonly counts: Int32Array;
  /** The sum of the squared counts: twice the multiplications of a factorisation. */
  readonly flops: number;
}

/** For each row, the columns before it where it has an entry. A clique fills as the star of its first node does. */
export function earlierNeighbours(graph: Pattern, cliques: readonly Int32Array[], order: Int32Array): Pattern {
  const size = order.length;
  const places = invertPermutation(order);
  const starts = ints(size + 1);
  for (const clique of cliques) for (const node of clique) starts[places[node] + 1]++;
  const indices = ints(graph.indices.length / 2 + cliques.reduce((sum, clique) => sum + clique.length, 0));
  for (let row = 0; row < size; row++) {
    let end = starts[row];
    for (let at = graph.starts[order[row]], stop = graph.starts[order[row] + 1]; at < stop; at++) {
      const column = places[graph.indices[at]];
      if (column < row) indices[end++] = column;
    }
    starts[row + 1] += end;
  }
  const ends = copyInts(starts);
  for (const clique of cliques) {
    const first = clique.reduce((least, node) => Math.min(least, places[node]), size);
    for (const node of clique) indices[--ends[places[node] + 1]] = first;
  }
  return { starts, indices };
}

/** Liu's algorithm, with path compression. */
function findParents({ starts, indices }: Pattern): Int32Array {
  const size = starts.length - 1;
  const parents = ints(size).fill(-1);
  const ancestors = ints(size).fill(-1);
  for (let row = 0; row < size; row++) {
    for (let at = starts[row]; at < starts[row + 1]; at++) {
      for (let column = indices[at]; column !== -1 && column < row;) {
        const above = ancestors[column];
        ancestors[column] = row;
        if (above === -1) parents[column] = row;
        column = above;
      }
    }
  }
  return parents;
}

/** Each column's place in the postorder that keeps siblings in their order, and the size of its subtree. */
function postorder(parents: Int32Array): { ranks: Int32Array; sizes: Int32Array } {
  const size = parents.length;
  const sizes = ints(size).fill(1);
  for (let column = 0; column < size; column++) if (parents[column] >= 0) sizes[parents[column]] += sizes[column];
  const ranks = ints(size);
  const free = ints(size + 1);
  free[size] = size;
  for (let column = size - 1; column >= 0; column--) {
    const parent = parents[column] < 0 ? size : parents[column];
    free[column] = ranks[column] = free[parent] - 1;
    free[parent] -= sizes[column];
  }
  return { ranks, sizes };
}

/**
 * After Gilbert, Ng and Peyton (1994). Row i of L is a subtree: +1 at each of its leaves, and -1 where two
 * successive leaves meet and above i, makes the sum over the descendants of j the count of column j.
 */
function countColumns(later: Pattern, parents: Int32Array, firstDescendants: Int32Array): Int32Array {
  const size = parents.length;
  const counts = ints(size);
  const lastSeen = ints(size).fill(-1);
  const sets = ints(size).fill(-1);
  for (let column = 0; column < size; column++) {
    if (firstDescendants[column] === column) counts[column]++;
    for (let at = later.starts[column]; at < later.starts[column + 1]; at++) {
      const row = later.indices[at];
      const previous = lastSeen[row];
      if (row === column) continue;
      lastSeen[row] = column;
      if (previous >= firstDescendants[column]) continue;
      counts[column]++;
      if (previous < 0) continue;
      let meeting = previous;
      while (sets[meeting] >= 0) meeting = sets[meeting];
      for (let step = previous, next = sets[step]; step !== meeting; step = next, next = sets[step])
        sets[step] = meeting;
      counts[meeting]--;
    }
    sets[column] = parents[column];
    if (parents[column] >= 0) counts[parents[column]] += counts[column] - 1;
  }
  return counts;
}

export function eliminationTree(graph: Pattern, cliques: readonly Int32Array[], given: Int32Array): EliminationTree {
  const size = given.length;
  const earlier = earlierNeighbours(graph, cliques, given);
  const givenParents = findParents(earlier);
  const { ranks, sizes } = postorder(givenParents);
  const order = ints(size);
  const parents = ints(size);
  const firstDescendants = ints(size);
  for (let column = 0; column < size; column++) {
    const rank = ranks[column];
    order[rank] = given[column];
    parents[rank] = givenParents[column] < 0 ? -1 : ranks[givenParents[column]];
    firstDescendants[rank] = rank - sizes[column] + 1;
  }
  const later = { starts: ints(size + 1), indices: ints(earlier.indices.length) };
  for (let at = 0; at < earlier.indices.length; at++) later.starts[ranks[earlier.indices[at]] + 1]++;
  const next = copyInts(accumulate(later.starts));
  for (let row = 0; row < size; row++) {
    for (let at = earlier.starts[row]; at < earlier.starts[row + 1]; at++) {
      later.indices[next[ranks[earlier.indices[at]]]++] = ranks[row];
    }
  }
  const counts = countColumns(later, parents, firstDescendants);
  let flops = 0;
  for (let column = 0; column < size; column++) flops += counts[column] * counts[column];
  return { order, parents, counts, flops };
}
