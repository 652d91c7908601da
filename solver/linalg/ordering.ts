import { ints } from "./arrays.js";
import { dissect } from "./dissection.js";
import { type EliminationTree, eliminationTree } from "./elimination-tree.js";
import { minimumDegree } from "./minimum-degree.js";
import type { Pattern } from "./sparse.js";

/** With fewer flops than this for each edge, factorising takes less time than looking for a better ordering. */
const WORTH_DISSECTING = 1200;

/** The cheaper of minimum degree and, where it is worth trying, nested dissection. */
export function chooseOrdering(
  graph: Pattern,
  cliques: readonly Int32Array[],
  checkpoint: () => void,
): EliminationTree {
  const attempt = (stages: Int32Array): EliminationTree =>
    eliminationTree(graph, cliques, minimumDegree(graph, cliques, stages, checkpoint));
  const plain = attempt(ints(graph.starts.length - 1));
  const isDear = cliques.length === 0 && plain.flops > WORTH_DISSECTING * (graph.indices.length + graph.starts.length);
  const stages = isDear && dissect(graph);
  const dissected = stages && attempt(stages);
  return dissected && dissected.flops < plain.flops ? dissected : plain;
}
