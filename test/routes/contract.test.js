import t from "tap";
import { CONTRACT_ENV, testContract } from "../support/contract.js";
import { startService } from "../support/service.js";

await testContract(t, (await startService(t, CONTRACT_ENV)).url);
