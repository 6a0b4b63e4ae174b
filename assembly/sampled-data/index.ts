export { covariancePolynomial } from "./covariance";
export { expandExponential } from "./expansion";
export { doubledExponentials, finiteGramian, roundedExponential } from "./flow";
export { absoluteIntegrals, sumOverPeriods } from "./period-sum";
