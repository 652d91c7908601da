// The functions that JavaScript may call. The build turns each into a method of `Kernels`.
export { factorDefinite, invertFactored } from "./dense";
export { exponentialConjugate, exponentialCurvature, exponentialSolveHessian, exponentialVisit } from "./exponential";
export { leastRelativeEigenvalue } from "./lanczos";
export { lorentzMaxStep, lorentzRecentre, lorentzRescale, lorentzShortfall, lorentzSmooth, lorentzSubtractScaled, lorentzTarget } from "./lorentz";
export { orthantMaxStep, orthantRecentre, orthantRescale, orthantSmooth, orthantSubtractScaled, orthantTarget } from "./orthant";
export { powerConjugate, powerCurvature, powerSolveHessian, powerVisit } from "./power";
export { addProduct } from "./product";
export { addSchurComplement } from "./schur";
export { addColumnProducts, addRowProducts, raiseToRowMaxima, scaleSymmetrically, scatterAdd, sumNeighbours, sumRowLogarithms } from "./sparse";
export { factorSupernodes, solveSupernodes } from "./supernodal";
export { addPacked, addSampledSandwich, addSandwich, unpack, unpackLower } from "./symmetric";
export { triplesLeastProduct, triplesMaxStep, triplesRecentre, triplesRescale, triplesSubtractScaled, triplesTarget } from "./triples";
export { absoluteDot, addScaled, clear, combine, copy, dot, firstFreeByte, largest, largestRatio, scale } from "./vector";
