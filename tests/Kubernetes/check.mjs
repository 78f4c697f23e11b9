// Holds the YAML on standard input against the Kubernetes schemas, and prints it as one JSON list.
import { readFileSync } from "node:fs";
import { parseAllDocuments } from "yaml";

const objects = parseAllDocuments(readFileSync(0, "utf8")).map((document) => document.toJS());
for (const object of objects) {
  const group = object.apiVersion;
  const models = await import(`kubernetes-models/${group}/${object.kind}`);
  new models[object.kind](object).validate();
}
console.log(JSON.stringify(objects));
