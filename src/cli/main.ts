#!/usr/bin/env node
import { Command, CommanderError, InvalidArgumentError, Option } from "commander";
import { ConfigError, readConfig } from "../config.js";
import { describeUnsupportedNode, VERSION } from "../version.js";
import { EXIT, EXIT_HELP } from "./exit.js";
import type { SolveOptions } from "./solve.js";

function toNumber(text: string): number {
  if (text.trim() === "" || !Number.isFinite(Number(text))) throw new InvalidArgumentError("It must be a number.");
  return Number(text);
}

/** Reports a fault of the settings or of a file, which is the user's to mend. */
async function reportingFaults(work: () => Promise<void>): Promise<void> {
  try {
    await work();
  } catch (error) {
    if (!(error instanceof ConfigError) && !(error instanceof Error && "syscall" in error)) throw error;
    console.error(`conicd: ${error.message}`);
    process.exitCode = EXIT.badInput;
  }
}

async function startService({ port, host }: { port?: string; host?: string }): Promise<void> {
  const { serve } = await import("../server.js");
  await reportingFaults(() =>
    serve(readConfig({ ...process.env, PORT: port ?? process.env.PORT, HOST: host ?? process.env.HOST })),
  );
  process.exit();
}

const unsupported = describeUnsupportedNode();
if (unsupported) {
  console.error(unsupported);
  process.exit(EXIT.badInput);
}

const program = new Command("conicd")
  .description("Solves conic optimisation problems.")
  .version(VERSION)
  .exitOverride();

program
  .command("serve")
  .description("run the HTTP service; its other settings are environment variables")
  .option("--port <port>", "in place of PORT (8080)")
  .option("--host <host>", "in place of HOST (127.0.0.1)")
  .action(startService);

program
  .command("solve")
  .description("solve a JSON, MPS, QPS, LP, CBF, SDPA, MathOptFormat or SeDuMi file, plain or compressed")
  .argument("<file>", "the file, or - for standard input")
  .option("--json", "print the whole result as JSON")
  .option("--output <file>", "write the values and duals by name as CSV, or the whole result if it ends in .json")
  .option("--conflict", "if it is infeasible, find an irreducible set of constraints in conflict")
  .option("--url <url>", "solve on a service, with the key in CONICD_API_KEY if it needs one")
  .addOption(
    new Option("--format <format>", "recognised by content if absent").choices([
      "cbf",
      "sdpa",
      "mps",
      "mof",
      "lp",
      "mat",
    ]),
  )
  .option("--relax", "treat integer variables as continuous")
  .option("--tolerance <number>", "the bound on residuals and gap (1e-8)", toNumber)
  .option("--time-limit <seconds>", "stop after this long", toNumber)
  .option("--max-iterations <count>", "stop after this many (500)", toNumber)
  .option("--relative-gap <number>", "with integer variables, stop when the bound is this near (1e-4)", toNumber)
  .option("--absolute-gap <number>", "or this near outright (0)", toNumber)
  .option("--max-nodes <count>", "stop after this many nodes", toNumber)
  .option("--threads <count>", "use at most this many", toNumber)
  .option("--no-presolve", "solve the problem as it is given")
  .option("--verbose", "show the iterations also when not on a terminal")
  .addHelpText("after", EXIT_HELP)
  .action(async (file: string, options: SolveOptions) => {
    // A reader such as `head` may leave before the end.
    process.stdout.on("error", (error: NodeJS.ErrnoException) =>
      process.exit(error.code === "EPIPE" ? undefined : EXIT.failure),
    );
    process.exitCode = await (await import("./solve.js")).solveFile(file, options);
  });

program
  .command("backup")
  .description("copy the embedded store in CONICD_DATA_DIR, also while a service is using it")
  .argument("<folder>", "a new or empty folder")
  .action((folder: string) =>
    reportingFaults(async () => {
      process.exitCode = await (await import("./backup.js")).backUp(folder, process.env);
    }),
  );

try {
  await program.parseAsync();
} catch (error) {
  if (!(error instanceof CommanderError)) throw error;
  process.exitCode = error.exitCode === 0 ? 0 : EXIT.badInput;
}
