// The simplex method's numbers, in scaled units. They decide speed: the rule of acceptance judges what it finds.

/** By how much a bound, or the sign of a reduced cost, may be missed. */
export const TOLERANCE = 1e-10;
/** A round of refinement moves the origin to the last answer, and shrinks the units of values or costs by this factor. */
export const SHARPENING = 1024;
/** So many rounds take `TOLERANCE` down to the last digit of a double, with two to spare. */
export const MOST_REFINEMENTS = 5;
/** A smaller entry of the tableau does not end a step, unless nothing else does. */
export const LEAST_PIVOT = { usual: 1e-7, last: 1e-11 };
/** After this many pivots in a row that gain nothing, costs or bounds move by this share to break the ties. */
export const STALL = { pivots: 10, share: 5e-7 };
/** Taking back the shifts of one method can leave work for the other. More turns than this mean that they cycle. */
export const MOST_TURNS = 30;
