// What can be run of the container set-up without a container engine.
import { chmodSync, cpSync, mkdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import t from "tap";
import { parse, parseAllDocuments } from "yaml";
import { readConfig } from "#dist/src/config.js";
import { range } from "../support/algebra.js";
import { startDns } from "../support/dns.js";
import { client, scratchFolder, until } from "../support/http.js";
import { LINEAR, slowProblem } from "../support/problems.js";
import { freePort, launch, ROOT, run, startProcess, startRedis } from "../support/processes.js";
import { matches } from "../support/matches.js";

const read = (name) => readFileSync(join(ROOT, name), "utf8");
const { services } = parse(read("docker-compose.yml"));

async function startGateway(t, replicaPort, addresses) {
  const [folder, port] = [scratchFolder(), await freePort()];
  chmodSync(folder, 0o755);
  const site = read("deploy/nginx.conf")
    .replace("listen 8080", `listen 127.0.0.1:${port}`)
    .replace("127.0.0.11", await startDns(t, addresses))
    .replace("replica:8080", `replica:${replicaPort}`);
  const paths = ["client_body", "proxy", "fastcgi", "uwsgi", "scgi"]
    .map((name) => `${name}_temp_path ${folder}/${name};`)
    .join("\n");
  writeFileSync(
    join(folder, "nginx.conf"),
    `daemon off; pid ${folder}/pid; events {}\nhttp { access_log off;\n${paths}\n${site} }`,
  );
  await launch(t, port, "nginx", ["-e", join(folder, "errors"), "-c", join(folder, "nginx.conf")], {
    signal: "SIGTERM",
  });
  return `http://127.0.0.1:${port}`;
}

t.test("the gateway's configuration, before two replicas with the compose file's settings", async (t) => {
  const env = {
    ...services.replica1.environment,
    ...{ CONICD_API_KEYS: "", CONICD_TENANTS: "", CONICD_REDIS_URL: (await startRedis(t)).url, PORT: await freePort() },
  };
  t.doesNotThrow(() => readConfig({ ...env, PORT: "", HOST: "0.0.0.0" }));
  for (const name of Object.keys(services.gateway.depends_on))
    t.same(services[name].networks.default.aliases, ["replica"]);
  const addresses = new Set();
  const startReplica = async (k) => {
    const replica = await startProcess(t, { ...env, PORT: `${env.PORT}`, HOST: `127.0.0.${k}` });
    addresses.add(replica.env.HOST);
    return replica;
  };
  const replicas = await Promise.all([2, 3].map(startReplica));
  const url = await startGateway(t, env.PORT, addresses);
  const call = client(url);
  t.equal((await call("PUT", "/v1/models/large", slowProblem(120_000))).status, 201, "a body of some 35 MB");
  t.equal((await call("POST", "/v1/models/large/solve", { settings: { time_limit: 0.001 } })).body.status, "TimeLimit");
  t.equal((await call("POST", "/v1/solve", slowProblem(3000))).body.status, "Optimal", "a solve of seconds");
  t.equal((await call("GET", "/metrics")).status, 404);

  const { id } = (await call("POST", "/v1/jobs", slowProblem(6000))).body;
  let text = "";
  for await (const chunk of (await fetch(`${url}/v1/jobs/${id}/events`)).body)
    if ((text += Buffer.from(chunk)).includes("event:")) break;
  matches(t, text, /^event: iteration$/m);
  t.equal((await call("POST", `/v1/jobs/${id}/cancel`)).body.state, "running", "an event arrives while its job runs");

  let [isLoading, count] = [true, 0];
  const failures = [];
  const requests = [
    ["POST", "/v1/solve", slowProblem(300)],
    ["POST", "/v1/jobs", LINEAR],
    ["PUT", "/v1/models/small", LINEAR],
    ["POST", "/v1/models/small/solve", { changes: { b: [4, 7] } }],
  ];
  await call(...requests[2]);
  const load = requests.map(async (request) => {
    for (; isLoading; count++) {
      const { status, text } = await call(...request);
      if (status >= 300) failures.push(text);
      await sleep(10);
    }
  });
  t.teardown(() => (isLoading = false));
  for (const [k, replica] of replicas.entries()) {
    t.equal(await replica.end("SIGTERM"), 0);
    addresses.delete(replica.env.HOST);
    replicas[k] = await startReplica(4 + k);
    await until("the gateway has found it", async () =>
      (await replicas[k].call("GET", "/metrics")).text.includes('"submitjob"'),
    );
  }
  isLoading = false;
  await Promise.all(load);
  t.same(failures, [], `none of ${count} requests fails while each replica comes back at another address`);

  await call("PUT", "/v1/models/grown", LINEAR);
  const row = { A: [[1, 1]], b: [100], constr_cones: [{ cone: "NonNeg", indices: [0] }] };
  const statuses = [];
  isLoading = true;
  const growth = range(8).map(async () => {
    while (isLoading) statuses.push((await call("POST", "/v1/models/grown/constraints", row)).status);
  });
  for (let k = 6; k < 10; k++) {
    await until("it is adding rows", async () =>
      (await replicas[0].call("GET", "/metrics")).text.includes('"addconstraints"'),
    );
    await replicas[0].end("SIGKILL");
    addresses.delete(replicas[0].env.HOST);
    replicas[0] = await startReplica(k);
  }
  isLoading = false;
  await Promise.all(growth);
  t.same([...new Set(statuses)], [200]);
  t.equal(
    (await call("GET", "/v1/models/grown")).body.num_constraints,
    2 + statuses.length,
    "a death adds no row twice",
  );

  await replicas[0].end();
  for (let k = 0; k < 4; k++) t.equal((await call("GET", "/v1/models/large")).status, 200, "one replica is enough");
});

t.test("the Kubernetes manifests", async (t) => {
  const files = parse(read("deploy/kubernetes/kustomization.yaml")).resources.map(
    (name) => `deploy/kubernetes/${name}`,
  );
  matches(t, await run(`${ROOT}.venv/bin/kubernetes-validate`, ["--strict", ...files], { cwd: ROOT }), { code: 0 });
  const resources = files.flatMap((file) => parseAllDocuments(read(file)).map((document) => document.toJS()));
  const ofKind = (wanted) => resources.filter(({ kind }) => kind === wanted);
  const [gauge] = ofKind("HorizontalPodAutoscaler")[0].spec.metrics;
  const redis = await startRedis(t);
  for (const { spec } of ofKind("Deployment")) {
    const [pod] = spec.template.spec.containers;
    const own = Object.fromEntries(pod.env.map(({ name, value }) => [name, value]));
    const env = { ...ofKind("ConfigMap")[0].data, ...own, CONICD_TENANTS: "a:b", CONICD_REDIS_URL: redis.url };
    const { drainSeconds, workers, limits } = readConfig(env);
    const pause = Number(pod.lifecycle?.preStop.exec.command[1] ?? 0);
    t.ok(spec.template.spec.terminationGracePeriodSeconds > pause + drainSeconds, "there is time to drain");
    t.ok(2 ** 30 * parseInt(pod.resources.limits.memory) > workers * (limits.solveBytes + limits.cacheBytes));
    const { call, end } = await startProcess(t, env);
    for (const { httpGet } of [pod.startupProbe, pod.livenessProbe, pod.readinessProbe])
      t.equal((await call("GET", httpGet.path)).status, 200);
    matches(t, (await call("GET", "/metrics")).text, new RegExp(`^${gauge.external.metric.name} 0$`, "m"));
    await end();
  }
});

t.test("the image's steps, in folders", async (t) => {
  const [build, image] = [scratchFolder(), scratchFolder()];
  const [builder, runtime] = read("Dockerfile")
    .split(/^FROM .*$/m)
    .slice(1);
  for (const [, name] of read(".dockerignore").matchAll(/^!(.*)$/gm)) {
    cpSync(join(ROOT, name), join(build, name), { recursive: true, filter: (path) => !path.endsWith(".generated.ts") });
  }
  for (const [, command] of builder.matchAll(/^RUN (.*)$/gm))
    matches(t, await run("sh", ["-c", command], { cwd: build }), { code: 0 }, command);
  for (const [, name] of runtime.matchAll(/^COPY --from=build \/app\/(\S+)/gm))
    cpSync(join(build, name), join(image, name), { recursive: true });
  mkdirSync(join(image, "data"));
  const words = (instruction) => JSON.parse(new RegExp(`^${instruction} .*?(\\[".*)$`, "m").exec(runtime)[1]);
  const { call, env, end } = await startProcess(
    t,
    { NODE_ENV: "production", CONICD_DATA_DIR: "data", CONICD_WARM_UP: "" },
    words("ENTRYPOINT"),
    image,
  );
  t.equal((await call("POST", "/v1/solve", LINEAR)).body.status, "Optimal");
  matches(t, (await call("GET", "/readyz")).body.blas, /OpenBLAS/);
  const check = async () => (await run(words("HEALTHCHECK")[0], words("HEALTHCHECK").slice(1), { env })).code;
  t.equal(await check(), 0);
  await end();
  t.equal(await check(), 1);
});
