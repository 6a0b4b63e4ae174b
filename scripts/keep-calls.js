// A step of the AssemblyScript compiler. The optimiser would copy the functions on whole matrices into each of their
// hundreds of callers, which adds a tenth to the kernels' size and nothing to their speed.
import binaryen from "assemblyscript/binaryen";

const KEPT = [
  "zeros",
  "filled",
  "identity",
  "copy",
  "scaled",
  "addScaled",
  "absolute",
  "block",
  "setBlock",
  "stack",
  "frobenius",
  "rowNorm",
];

export default class KeepCalls {
  /** @param {{ runPasses: (passes: string[]) => void }} module */
  afterCompile(module) {
    for (const name of KEPT) {
      binaryen.setPassArgument("no-inline", `*linalg/matrix/${name}`);
      module.runPasses(["no-inline"]);
    }
  }
}
