// A body of JSON or CBOR, checked against its schema.
import type { Static, TSchema } from "typebox";
import type { Dimensions } from "../../../solver/internal.js";
import type { Limits } from "../../config.js";
import type { Code } from "../../refusal.js";
import { deadline } from "../deadline.js";
import { previewOf } from "../preview.js";
import { Text } from "../text.js";
import { toUtf8 } from "../unpacking/encoding.js";
import { inflate } from "../unpacking/inflate.js";
import { roomOf } from "../unpacking/room.js";
import { parseCbor } from "./cbor.js";
import { mendDialects } from "./dialects.js";
import { parseJson } from "./json.js";
import { outline, validate } from "./validate.js";

export interface Payload {
  readonly bytes: Uint8Array;
  readonly isCbor?: boolean;
}

export function checkDocument<Schema extends TSchema>(
  schema: Schema,
  document: unknown,
  code: Code,
  dimensions?: Partial<Dimensions>,
): Static<Schema> {
  mendDialects(document, dimensions);
  validate(schema, outline(document), code);
  return document as Static<Schema>;
}

/** For a request about a model. No body stands for an empty object. */
export async function readDocument<Schema extends TSchema>(
  schema: Schema,
  { bytes, isCbor }: Payload,
  dimensions: Partial<Dimensions>,
  limits: Limits,
): Promise<Static<Schema>> {
  const checkpoint = deadline({}, limits);
  const room = roomOf(limits, checkpoint, previewOf(isCbor, limits, checkpoint));
  const plain = await inflate(bytes, room);
  const text = isCbor ? undefined : new Text(await toUtf8(plain, room, limits));
  if (text ? text.first === "" : plain.length === 0) return checkDocument(schema, {}, "invalid_request", dimensions);
  const document = text ? parseJson(text, limits, checkpoint) : parseCbor(plain, limits, checkpoint);
  return checkDocument(schema, document, "invalid_request", dimensions);
}
