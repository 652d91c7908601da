import { destination, type Logger, pino } from "pino";

/** Writes to standard output once for each turn of the event loop, and not once for each line. */
export function createLog(level: string): Logger {
  const output = destination();
  let pending = "";
  const flush = (): void => {
    if (pending) output.write(pending);
    pending = "";
  };
  const write = (line: string): void => {
    if (!pending) setImmediate(flush);
    pending += line;
  };
  process.on("exit", flush);
  return pino({ level }, { write });
}
