// The yardstick for throughput: a bare Fastify route that sends its body back.
import Fastify from "fastify";

const app = Fastify();
app.post("/v1/solve", (request) => request.body);
console.log(`Server listening at ${await app.listen({ host: "127.0.0.1", port: 0 })}`);
