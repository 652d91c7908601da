import { createLists, type Lists } from "./kernels.generated.js";
import type { Ints, Workspace } from "./workspace.js";

/** The pattern of a symmetric matrix: single entries, each in either triangle, and dense blocks. */
export interface SymmetricPattern {
  readonly size: number;
  readonly rows: Int32Array;
  readonly columns: Int32Array;
  readonly cliques: readonly Int32Array[];
}

/** The same in a workspace, with each node's neighbours through the single entries. */
export interface Graph {
  readonly neighbours: Lists;
  readonly cliques: Lists;
}

function newLists(space: Workspace, count: number, room: number): Lists {
  return createLists(space, { count, starts: space.ints(count + 1), indices: space.ints(room) });
}

export function entriesOf({ starts, count }: Lists): number {
  return starts[count];
}

export function toGraph(space: Workspace, { size, rows, columns, cliques }: SymmetricPattern): Graph {
  const neighbours = newLists(space, size, 2 * rows.length);
  space.temporarily(() =>
    space.kernels.listNeighbours(rows.length, space.intsOf(rows), space.intsOf(columns), neighbours),
  );
  const members = newLists(
    space,
    cliques.length,
    cliques.reduce((sum, clique) => sum + clique.length, 0),
  );
  cliques.forEach((clique, k) => {
    members.indices.set(clique, members.starts[k]);
    members.starts[k + 1] = members.starts[k] + clique.length;
  });
  return { neighbours, cliques: members };
}

/** For each row in this order, the columns before it where it has an entry. */
export function earlierNeighbours(space: Workspace, { neighbours, cliques }: Graph, order: Ints): Lists {
  const earlier = newLists(space, order.length, entriesOf(neighbours) / 2 + entriesOf(cliques) + 1);
  space.temporarily(() => space.kernels.listEarlier(neighbours, cliques, order, earlier));
  return earlier;
}

/** The root of an index in a forest of disjoint sets, where a root links to itself. It halves the path on its way. */
export function rootOf(links: Int32Array, index: number): number {
  while (links[index] !== index) index = links[index] = links[links[index]];
  return index;
}
