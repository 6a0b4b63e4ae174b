// A step of the AssemblyScript compiler. The optimiser would copy the functions on whole matrices into each of their
// hundreds of callers, which adds a tenth to the kernels' size and nothing to their speed.
import binaryen from "assemblyscript/binaryen";

const KEPT = {
  matrix:
    "zeros filled identity copy scaled addScaled addDiagonal absolute assign clear block setBlock stack frobenius rowNorm trace",
  "double-double": "wideZeros wideCopy wideTranspose wideAdd",
  complex: "complexTranspose",
  vector: "copyVector clearVector sumOfAbsolutes euclidean",
};

export default class KeepCalls {
  /** @param {{ runPasses: (passes: string[]) => void }} module */
  afterCompile(module) {
    for (const [file, names] of Object.entries(KEPT)) {
      for (const name of names.split(" ")) {
        binaryen.setPassArgument("no-inline", `*linalg/${file}/${name}`);
        module.runPasses(["no-inline"]);
      }
    }
  }
}
