// The kernels of assembly/systems, where their methods, costs and limits are described.
import { callForMatrix, callForRecord, type Matrix, present } from "./call.js";
import { MEASURE } from "./kernels.js";
import { fieldsOf, type WideRealization } from "./response.js";

export type SchurForm = Record<"T" | "Z" | "poles", Matrix>;
export type Eigenbasis = Record<"re" | "im" | "poles", Matrix>;
export type Responses = Record<"re" | "im" | "error", Matrix>;

/** An entry may err by `absolute` plus `relative` times itself. */
export interface Accuracy {
  readonly absolute: number;
  readonly relative: number;
}

const RESPONSE_FIELDS = ["re", "im", "error"] as const;

function formFields({ T, Z, poles }: SchurForm): Matrix[] {
  return [T, Z, poles];
}

function withForm(system: WideRealization, form: SchurForm): (Matrix[] | null)[] {
  return [fieldsOf(system), system.low ? fieldsOf(system.low) : null, formFields(form)];
}

export function schurForm(A: Matrix, deadline: number): SchurForm | null {
  return callForRecord(MEASURE, "schurForm", ["T", "Z", "poles"], A, deadline);
}

export function eigenbasis(A: Matrix, limit: number): Eigenbasis | null {
  return callForRecord(MEASURE, "eigenbasis", ["re", "im", "poles"], A, limit);
}

export function stateResponse(
  system: WideRealization,
  form: SchurForm,
  frequencies: Matrix,
  discrete: boolean,
  { absolute, relative }: Accuracy,
): Responses {
  const given = withForm(system, form);
  return present(
    callForRecord(MEASURE, "stateResponse", RESPONSE_FIELDS, ...given, frequencies, discrete, absolute, relative),
  );
}

export function responseSensitivity(
  system: WideRealization,
  form: SchurForm,
  frequencies: Matrix,
  discrete: boolean,
): Matrix {
  return present(
    callForMatrix(MEASURE, "responseSensitivity", fieldsOf(system), formFields(form), frequencies, discrete),
  );
}

export function ratioResponse(b: Matrix, a: Matrix, angles: Matrix, { absolute, relative }: Accuracy): Responses {
  return present(callForRecord(MEASURE, "ratioResponse", RESPONSE_FIELDS, b, a, angles, absolute, relative));
}

export function largestSingularValues(re: Matrix, im: Matrix, rows: number): Float64Array {
  return present(callForMatrix(MEASURE, "largestSingularValues", re, im, rows)).data;
}

export function refinedSolve(A: Matrix, B: Matrix): Record<"hi" | "lo", Matrix> | null {
  return callForRecord(MEASURE, "refinedSolve", ["hi", "lo"], A, B);
}

export function lyapunovCertificate(
  { A, low }: WideRealization,
  form: SchurForm,
  doubt: number,
  discrete: boolean,
): Matrix | null {
  return callForMatrix(MEASURE, "lyapunovCertificate", A, low?.A ?? null, formFields(form), doubt, discrete);
}

export function squaredH2Norm(
  system: WideRealization,
  form: SchurForm,
  certificate: Matrix,
  doubt: number,
  discrete: boolean,
  tolerance: number,
  deadline: number,
): Record<"value" | "error" | "scale", number> {
  const facts = callForMatrix(
    MEASURE,
    "squaredH2Norm",
    ...withForm(system, form),
    certificate,
    doubt,
    discrete,
    tolerance,
    deadline,
  );
  const [value, error, scale] = present(facts).data;
  return { value, error, scale };
}

export function gramianRows(form: SchurForm, B: Matrix): Matrix {
  return present(callForMatrix(MEASURE, "gramianRows", formFields(form), B));
}

/** The result, and below it an estimate of its error. The kernel is in assembly/robust. */
export function discountedGramian(
  system: WideRealization,
  form: SchurForm,
  lambda: number,
  discrete: boolean,
  tolerance: number,
): Matrix | null {
  return callForMatrix(MEASURE, "discountedGramian", ...withForm(system, form), lambda, discrete, tolerance);
}
