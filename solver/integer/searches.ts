// From a model to its search: of the whole problem, and of the parts that a heuristic asks for.
import { MemoryLimitError } from "../linalg/workspace.js";
import type { Context } from "./context.js";
import { roundPoint } from "./heuristics/rounding.js";
import type { PartSearch } from "./heuristics/heuristics.js";
import type { Model } from "./model.js";
import { presolve } from "./presolve/presolve.js";
import { Search, type SearchEnd } from "./search.js";
import type { Standing } from "./standing.js";
import { Subproblem } from "./subproblem.js";
import { lead } from "./threads/leader.js";
import { Tree } from "./tree.js";

/** The tree's share of the memory that the relaxation leaves. It lives on V8's heap, whose own limit ends the thread. */
const TREE_MEMORY = { share: 0.5, most: 2 ** 30 };

/** The search of a model that presolve has left. Its memory is the workspace's, for the caller to free. */
export function createSearch(context: Context, model: Model, standing: Standing, isPart = false): Search {
  const subproblem = context.effort.within("presolve", () => new Subproblem(context, model, standing));
  const tree = new Tree(Math.min(TREE_MEMORY.share * context.room, TREE_MEMORY.most));
  const searchPart: PartSearch = (part, work) => {
    const until = context.effort.work + work;
    return presolveAndSearch(context, part, standing.ofPart(), true, (search) => search.explore(until)) === "Closed";
  };
  return new Search(subproblem, tree, isPart ? undefined : searchPart);
}

function presolveAndSearch(
  context: Context,
  given: Model,
  standing: Standing,
  isPart: boolean,
  explore: (search: Search) => SearchEnd,
): SearchEnd {
  const { space, effort, run } = context;
  const model = effort.within("presolve", () => presolve(given, effort, run.settings.presolve));
  run.charge("presolve");
  if (!model) {
    standing.raiseBound(Infinity);
    return "Closed";
  }
  return space.temporarily(() => {
    const search = createSearch(context, model, standing, isPart);
    try {
      return explore(search);
    } finally {
      run.pivots += search.subproblem.relaxation.basis.pivots;
      run.charge("directions");
    }
  });
}

/** Where the model is too large for the memory, the relaxation's point is at least rounded as it is. */
function modelOrRounding(context: Context, standing: Standing, relaxed?: Float64Array): Model {
  try {
    return context.lifting.model;
  } catch (error) {
    if (error instanceof MemoryLimitError && relaxed) standing.offer(context.completer.complete(relaxed).point);
    throw error;
  }
}

/** @param relaxed The x of the continuous relaxation, which is rounded first. */
export function searchModel(context: Context, standing: Standing, relaxed?: Float64Array): SearchEnd {
  const { room } = context.space;
  const model = modelOrRounding(context, standing, relaxed);
  if (relaxed) context.effort.within("heuristics", () => roundPoint(context, model, standing, relaxed));
  if (standing.isClosed) return "Closed";
  return presolveAndSearch(context, model, standing, false, (search) => lead(search, room - context.space.room));
}
