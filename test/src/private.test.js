import { spawn } from "node:child_process";
import { on, once } from "node:events";
import { setTimeout as sleep } from "node:timers/promises";
import { decode } from "cbor-x";
import t from "tap";
import { readPrivateConfig } from "#dist/src/config.js";
import { writeCbor } from "#dist/src/formats/wire/cbor.js";
import { SmallSolves } from "#dist/src/solving/small.js";
import { warmUp } from "#dist/src/solving/warm-up.js";
import { MemoryStore } from "#dist/src/store/memory.js";
import { near } from "../support/algebra.js";
import { scratchFolder } from "../support/http.js";
import { matches } from "../support/matches.js";
import { LINEAR } from "../support/problems.js";
import { CLEAN_ENV, ROOT, run } from "../support/processes.js";

const { limits } = readPrivateConfig({}, "key");

t.test("a private service takes only the settings that are about its work", async (t) => {
  const env = { HOST: "0.0.0.0", PORT: "80", CONICD_API_KEYS: "known", CONICD_REDIS_URL: "redis://127.0.0.1:1" };
  const taken = { CONICD_WORKERS: "3", CONICD_MAX_SOLVE_SECONDS: "7", CONICD_WARM_UP: "false" };
  const config = readPrivateConfig({ ...env, ...taken }, "key");
  t.equal(config.warmsUp, false);
  t.same(
    [config.host, config.port, config.apiKeys, Boolean(config.redisUrl), config.workers, config.limits.solveSeconds],
    ["127.0.0.1", 0, ["key"], false, 3, 7],
  );
});

t.test("a small solve goes on from what is kept, as far as that fits", async (t) => {
  const small = new SmallSolves(limits);
  const solve = (changes, id) =>
    decode(small.answer(writeCbor({ problem: { ...LINEAR, ...changes }, settings: {}, id })));
  const results = [
    solve({}, "a"),
    solve({ b: [4, 7] }, "a"),
    solve({ b: [4, 7] }),
    solve({ c: [2, 2], objective_offset: 1 }, "a"),
    solve({ constr_cones: [{ cone: "NonNeg", indices: [0, 1] }] }, "a"),
  ];
  near(
    t,
    results.map((result) => result.objective_value),
    [2.8, 3, 3, 6.6, 0],
    "the objectives",
  );
  t.same(
    results.map((result) => result.warm_started),
    [false, true, false, true, false],
  );
});

t.test("a small solve that is faulty or takes long is left to HTTP", async (t) => {
  const small = new SmallSolves(limits);
  const answer = (request, isLate) =>
    small.answer(writeCbor({ problem: LINEAR, settings: {}, id: "a", ...request }), isLate);
  t.equal(
    answer({}, () => true),
    undefined,
  );
  for (const settings of [{ polish: "no" }, { tolerence: 1 }, { tolerance: 5 }])
    t.equal(answer({ settings }), undefined);
  t.equal(answer({ problem: { ...LINEAR, b: [1] } }), undefined);
  t.equal(small.answer(Uint8Array.of(0xff)), undefined);
  t.equal(decode(answer({})).status, "Optimal");
});

t.test("the bundle runs outside the checkout, answers on its pipes and by HTTP, and ends with its input", async (t) => {
  const folder = scratchFolder();
  matches(t, await run(process.execPath, [`${ROOT}scripts/bundle.js`, folder]), { code: 0 });
  const child = spawn(process.execPath, ["private-service.js"], { cwd: folder, env: CLEAN_ENV });
  t.teardown(() => child.kill("SIGKILL"));
  const chunks = on(child.stdout, "data");
  const next = async () => (await chunks.next()).value[0];
  const { key } = JSON.parse(await next());
  const ask = async (message) => {
    child.stdin.write(new Uint8Array(Uint32Array.of(message.length).buffer));
    await sleep(10);
    child.stdin.write(message);
    return (await next()).subarray(4);
  };
  near(t, decode(await ask(writeCbor({ problem: LINEAR, settings: {} }))).objective_value, 2.8, "on the pipes");
  const url = String(await ask(Buffer.alloc(0)));
  const post = (headers) => fetch(`${url}/v1/solve`, { method: "POST", headers, body: JSON.stringify(LINEAR) });
  t.equal((await post({})).status, 401);
  near(t, (await (await post({ authorization: `Bearer ${key}` })).json()).objective_value, 2.8, "by HTTP");
  child.stdin.end();
  t.same(await once(child, "exit"), [null, "SIGKILL"]);
});

t.test("the store in memory guards, counts, lists and copies", async (t) => {
  const [store, value] = [new MemoryStore(), Uint8Array.of(1)];
  const commit = (guard, writes, bytes) => store.commit({ guard, writes, account: { key: "sum", bytes, limit: 10 } });
  t.equal(
    await commit(
      ["m/b", undefined],
      ["m/b", "m/a", "n/a"].map((key) => [key, value]),
      6,
    ),
    "done",
  );
  value[0] = 2;
  t.equal(await commit(["m/b", value], [["m/b", undefined]], 0), "conflict");
  t.equal(await commit(["m/c", undefined], [["m/c", value]], 5), "over_limit");
  t.same([await store.list("m/", "", 9), await store.list("m/", "a", 9)], [["m/a", "m/b"], ["m/b"]]);
  t.equal(await commit(["m/b", Uint8Array.of(1)], [["m/b", undefined]], -6), "done");
  t.same(await store.read(["m/a", "m/b"]), [Uint8Array.of(1), undefined]);
});

t.test("the warm-up gives way to work, and repeats the round that it left", async (t) => {
  const rounds = [];
  let assignments = 0;
  const perform = async ({ body }, { isCancelled }) => {
    assignments += Number(rounds.length === 1);
    rounds.push({ bytes: body.bytes, isCancelled: isCancelled() });
  };
  await warmUp({ perform }, () => assignments);
  t.same(
    rounds.slice(0, 3).map((round) => round.isCancelled),
    [false, true, false],
  );
  const repeats = (k) => Buffer.compare(rounds[k].bytes, rounds[k - 1].bytes) === 0;
  t.same([repeats(2), repeats(3)], [true, false]);
});
