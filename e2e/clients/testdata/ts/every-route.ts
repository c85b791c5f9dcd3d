// Checks of every operation's types. A failure names the operation: Type '"listEvents"' does not satisfy 'never'.
import type { operations } from "./api.js";

type None<T extends never> = T;

type Request<O> = O extends { requestBody?: { content: { "application/json": infer Body } } } ? Body : never;

type Bodies<T> = T extends { content: infer Content } ? Content[keyof Content] : never;

/** An object that can hold no field is what a schema without properties becomes. */
type IsUnusable<T> = unknown extends T ? true : T extends object ? (string extends keyof T ? IsNever<T[keyof T & string]> : false) : false;

type IsNever<T> = [T] extends [never] ? true : false;

type MediaTypes<T> = T extends { content: infer Content } ? keyof Content : never;

type Success<O extends { responses: unknown }> = O["responses"][keyof O["responses"] & (200 | 201 | 202)];

/** One media type without a schema, beside JSON, makes the whole reply unknown. */
export type UntypedReplies = None<{
  [Id in keyof operations]: "application/json" extends MediaTypes<Success<operations[Id]>>
    ? unknown extends Bodies<Success<operations[Id]>> ? Id : never
    : never;
}[keyof operations]>;

export type UnusableRequests = None<{
  [Id in keyof operations]: operations[Id] extends { requestBody?: never } ? never
    : IsNever<Request<operations[Id]>> extends true ? never
    : true extends IsUnusable<Request<operations[Id]>> ? Id : never;
}[keyof operations]>;
