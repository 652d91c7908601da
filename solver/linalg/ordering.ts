import { ints } from "./arrays.js";
import { type EliminationTree, eliminationTree } from "./elimination-tree.js";
import { minimumDegree } from "./minimum-degree.js";
import type { Pattern } from "./sparse.js";

/** The cheapest of the orderings that are worth trying on this graph. */
export function chooseOrdering(graph: Pattern, cliques: readonly Int32Array[], stages: Int32Array | undefined, checkpoint: () => void): EliminationTree {
  const size = graph.starts.length - 1;
  return eliminationTree(graph, cliques, minimumDegree(graph, cliques, stages ?? ints(size), checkpoint));
}
