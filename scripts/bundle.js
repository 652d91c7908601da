// Packs the private service into the folder that is given, where it runs with Node alone. dist/ must be up to date.
import { cpSync, existsSync, readdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { dirname, join, relative, resolve } from "node:path";
import { fileURLToPath } from "node:url";
import { build } from "esbuild";

const [, , destination] = process.argv;
if (!destination) throw new Error("Name the folder to write.");
const folder = resolve(destination);
process.chdir(fileURLToPath(new URL("..", import.meta.url)));

/** The service, and the files that its threads start from. */
const ENTRIES = [
  "src/private-service.js",
  "src/solving/worker.js",
  "src/codec/worker.js",
  "solver/linalg/team-thread.js",
  "solver/search-thread.js",
];
/** A private service loads no durable store, no Swagger UI, and no native decoder. */
const LEFT_OUT = [
  "*/lmdb.js",
  "*/redis.js",
  "*/redis-connection.js",
  "*/redis-queue.js",
  "*/public.js",
  "cbor-extract",
];
/** These find their own files as they run. Where koffi's addon does not fit the machine, WebAssembly does its work. */
const COPIED = ["piscina", "seek-bzip", "koffi", `@koromix/koffi-${process.platform}-${process.arch}`];

/** @param {string} path A file in dist/. @returns {string} Its name in the bundle, which has no subfolders. */
function flatName(path) {
  return path.replace(/^(\.\.\/)+/, "").replaceAll(/[/\\]/g, "-");
}

/** @type {import("esbuild").Plugin} */
const flatUrls = {
  name: "flat URLs",
  setup(builder) {
    builder.onLoad({ filter: /\.js$/ }, ({ path }) => {
      const own = relative("dist", dirname(path));
      if (own.startsWith("..")) return undefined;
      const contents = readFileSync(path, "utf8").replaceAll(
        /new URL\("(.+?)", import\.meta\.url\)/g,
        (_, target) => `new URL("./${flatName(join(own, target).replaceAll("\\", "/"))}", import.meta.url)`,
      );
      return { contents };
    });
  },
};

/** @param {string} path A package's folder. @returns {string} */
function noticeOf(path) {
  const { name, version, license } = JSON.parse(readFileSync(join(path, "package.json"), "utf8"));
  const texts = readdirSync(path).filter((file) => /^(licen[sc]e|notice)/i.test(file));
  return [`${name} ${version} (${license})`, ...texts.map((file) => readFileSync(join(path, file)))].join("\n\n");
}

if (existsSync(folder) && !existsSync(join(folder, "private-service.js")) && readdirSync(folder).length > 0)
  throw new Error(`${folder} holds something other than an earlier bundle.`);
rmSync(folder, { recursive: true, force: true });
const { metafile } = await build({
  entryPoints: ENTRIES.map((path, k) => ({
    in: `dist/${path}`,
    out: (k ? flatName(path) : "private-service.js").slice(0, -3),
  })),
  absWorkingDir: process.cwd(),
  outdir: folder,
  bundle: true,
  splitting: true,
  format: "esm",
  platform: "node",
  external: [...LEFT_OUT, ...COPIED],
  minifyWhitespace: true,
  // The libraries that are CommonJS call it for Node's own modules.
  banner: {
    js: 'import { createRequire as requireFrom } from "node:module"; const require = requireFrom(import.meta.url);',
  },
  plugins: [flatUrls],
  metafile: true,
  logLevel: "warning",
});

const copied = COPIED.map((name) => `node_modules/${name}`).filter(existsSync);
for (const path of copied) {
  const filter = (/** @type {string} */ file) =>
    !/[/\\](doc|docs|test|benchmark|vendor|lib[/\\]native)$|\.(ts|map|md|cc|hh|S|inc|asm)$/.test(file);
  cpSync(path, join(folder, path), { recursive: true, filter });
}
const bundled = Object.keys(metafile.inputs).flatMap(
  (path) => /^.*node_modules\/(@[^/]+\/)?[^/]+/.exec(path)?.[0] ?? [],
);
writeFileSync(join(folder, "LICENSES.txt"), [...new Set([...bundled, ...copied])].map(noticeOf).join("\n\n\n"));
const { version, engines, type } = JSON.parse(readFileSync("package.json", "utf8"));
writeFileSync(join(folder, "package.json"), JSON.stringify({ version, engines, type }));
