/** A folder of src/ may import only from itself and from those before it. */
const LAYERS = [
  "engine",
  "linalg",
  "solvers",
  "geometry",
  "model",
  "analysis",
  "synthesis",
  "methods",
  "supply-chain",
  "io",
  "worker",
  "browser",
  "cli",
];

/** @type {(name: string, owner: string, to: object) => object} */
const onlyIn = (name, owner, to) => ({
  name,
  severity: "error",
  from: { path: "^src/", pathNot: `^src/${owner}/` },
  to,
});

module.exports = {
  forbidden: [
    { name: "no-cycle", severity: "error", from: {}, to: { circular: true } },
    { name: "resolvable", severity: "error", from: {}, to: { couldNotResolve: true } },
    {
      name: "base-imports-no-layer",
      severity: "error",
      from: { path: "^src/(errors|options|snapshot)" },
      to: { path: "^src/.+/" },
    },
    ...LAYERS.slice(0, -1).map((layer, k) => ({
      name: `${layer}-imports-upwards`,
      severity: "error",
      from: { path: `^src/${layer}/` },
      to: { path: `^src/(${LAYERS.slice(k + 1).join("|")})/` },
    })),
    onlyIn("highs-only-in-solvers", "solvers", { path: "node_modules/highs/" }),
    onlyIn("loader-only-in-engine", "engine", { path: "node_modules/@assemblyscript/" }),
    onlyIn("node-only-in-cli", "cli", { dependencyTypes: ["core"] }),
  ],
  options: {
    doNotFollow: { path: "node_modules" },
    tsPreCompilationDeps: true,
    enhancedResolveOptions: { exportsFields: ["exports"], conditionNames: ["import", "default"] },
  },
};
