import { existsSync } from "node:fs";
import js from "@eslint/js";
import globals from "globals";
import ts from "typescript-eslint";

/** From the bottom up. A file may import from its own layer and from those below. */
const LAYERS = [
  ["schemas"],
  ["src/config", "src/refusal", "src/version", "src/threads", "src/sharing", "src/log", "src/garbage", "src/data"],
  ["src/formats", "src/store"],
  ["src/report", "src/library"],
  ["src/codec", "src/solving"],
  ["src/models", "src/metrics"],
  ["src/jobs", "src/tenants"],
  ["src/housekeeping"],
  ["src/http", "src/services"],
  ["routes"],
  ["src/app", "src/server", "src/private-service"],
  ["src/cli"],
];

/** The same for solver/. Its files at the top stand in two places: those that all stages use, and the entry points. */
const SOLVER_LAYERS = [
  ["linalg"],
  ["cones"],
  ["problem", "settings"],
  ["form"],
  ["acceptance"],
  ["result", "run"],
  ["presolve"],
  ["transforms"],
  ["kkt"],
  ["ipm"],
  ["extended", "semismooth", "simplex"],
  ["search", "analysis"],
  ["integer"],
  ["solver", "search-thread", "index", "internal"],
];

const solverRules = SOLVER_LAYERS.map((layer, level) => {
  const above =
    SOLVER_LAYERS.slice(level + 1)
      .flat()
      .join("|") || "src";
  const forbid = (toTop) => [
    { regex: "/(src|routes|schemas|bench)/", message: "The solver stands alone." },
    { regex: `^${toTop}(${above})(/|\\.js$)`, message: "That is a higher layer." },
  ];
  const rule = (files, toTop) => ({
    files: layer.map(files),
    rules: { "no-restricted-imports": ["error", { patterns: forbid(toTop) }] },
  });
  return [rule((name) => `solver/${name}.ts`, "\\./"), rule((name) => `solver/${name}/**/*.ts`, "(\\.\\./)+")];
});

const isModule = (name) => existsSync(new URL(`src/${name}.ts`, import.meta.url));

const layerRules = LAYERS.map((layer, level) => {
  const above = LAYERS.slice(level + 1).flatMap((paths) => paths.map((path) => path.replace("src/", "")));
  const patterns = [
    { regex: "/solver/(?!(index|internal)\\.js$)", message: "Use the solver through solver/internal.ts." },
    { regex: `^(\\.\\.?/)+(src/)?(bench|${above.join("|") || "bench"})/`, message: "That is a higher layer." },
    {
      regex: `^(\\./|(\\.\\./)+(src/)?)(${above.filter(isModule).join("|") || "bench"})\\.js$`,
      message: "That is a higher layer.",
    },
  ];
  return {
    files: layer.flatMap((path) => [`${path}.ts`, `${path}/**/*.ts`]),
    rules: { "no-restricted-imports": ["error", { patterns }] },
  };
});

export default ts.config(
  { ignores: ["dist", ".tap", ".venv", "clients/python/conicd/bundle", "**/*.generated.ts"] },
  js.configs.recommended,
  { languageOptions: { globals: globals.node }, rules: { eqeqeq: "error" } },
  {
    files: ["**/*.ts"],
    ignores: ["solver/kernels/**"],
    extends: [ts.configs.recommendedTypeChecked],
    languageOptions: { parserOptions: { projectService: true } },
    rules: {
      "@typescript-eslint/explicit-module-boundary-types": "error",
      "@typescript-eslint/no-unused-vars": ["error", { varsIgnorePattern: "^_$", argsIgnorePattern: "^_" }],
    },
  },
  {
    files: ["test/**/*.js"],
    rules: {
      "no-restricted-properties": [
        "error",
        ...["match", "throws"].map((property) => ({
          object: "t",
          property,
          message: "It takes substrings: use support/matches.js.",
        })),
      ],
    },
  },
  ...layerRules,
  // AssemblyScript has its own built-in names, and compares addresses with ==.
  { files: ["solver/kernels/*.ts"], extends: [ts.configs.recommended], rules: { eqeqeq: "off" } },
  ...solverRules.flat(),
);
