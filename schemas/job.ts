import Type, { type Static } from "typebox";
import { Id, Next, Status, Time } from "./model.js";
import { Fault } from "./service.js";

export const Job = Type.Object(
  {
    id: Id,
    state: Type.Enum(["queued", "running", "finished", "failed"], {
      type: "string",
      description: "A `finished` job has a result, also when it was cancelled. A `failed` one has an `error`.",
    }),
    status: Type.Optional(Status),
    error: Type.Optional(Fault),
    model_id: Type.Optional(Id),
    version: Type.Optional(
      Type.Integer({ description: "The model's version when the job was submitted, which is what it solves." }),
    ),
    cancel_requested: Type.Boolean(),
    attempts: Type.Integer({ description: "More than 1 if the job was started again after its process ended." }),
    created_at: Time,
    finished_at: Type.Optional(Time),
  },
  { title: "Job" },
);
export type Job = Static<typeof Job>;

export const JobPage = Type.Object({ jobs: Type.Array(Job), next: Next }, { title: "JobPage" });

export const JobEvent = Type.Object(
  {
    event: Type.Enum(["iteration", "incumbent", "progress", "end", "error"], { type: "string" }),
    id: Type.Optional(Type.String({ description: "The number of the iteration, or of the report." })),
    data: Type.String({ contentMediaType: "application/json" }),
  },
  { title: "JobEvent", description: "One event of the stream." },
);
