// Programs of the environment that .ci/run makes in .venv.
import { ROOT } from "./processes.js";

export const tool = (name) => `${ROOT}.venv/bin/${name}`;

export function passes(t, { code, stdout, stderr }) {
  t.equal(code, 0, stdout.trim().split("\n").at(-1), { output: stdout.slice(-6000) + stderr });
}
