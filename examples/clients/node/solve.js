// Shares four stops between two tours, and prints each better plan's distance as it comes.
import { fileURLToPath } from "node:url";
import grpc from "@grpc/grpc-js";
import loader from "@grpc/proto-loader";
import google from "google-proto-files";

const protos = fileURLToPath(new URL("../../../protos", import.meta.url));
const { rumbo } = grpc.loadPackageDefinition(
  loader.loadSync("rumbo/v1/tours.proto", { includeDirs: [protos, google.getProtoPath("..")], enums: String, arrays: true }));
const tours = new rumbo.v1.ToursService(
  process.env.RUMBO_GRPC ?? "127.0.0.1:8081",
  grpc.credentials.createInsecure(),
  { "grpc.max_receive_message_length": -1 });
const headers = new grpc.Metadata();
if (process.env.RUMBO_API_KEY) headers.set("authorization", `Bearer ${process.env.RUMBO_API_KEY}`);

/** @type {(id: string, x: number, y: number) => object} */
const at = (id, x, y) => ({ id, location: { x, y } });
const request = {
  problem: {
    depot: at("depot", 0, 0),
    stops: [at("bakery", 3, 0), at("school", 3, 4), at("clinic", -3, 0), at("market", -3, -4)],
    tourCount: 2,
  },
  options: { timeLimit: { seconds: 1 } },
};

for await (const { progress, result } of tours.streamSolve(request, headers)) {
  if (progress?.solution) console.log(`So far: ${progress.solution.totalDistance}`);
  if (!result) continue;

  console.log(`${result.summary.status}: ${result.summary.objective}`);
  for (const tour of result.solution?.tours ?? []) console.log(tour.stops.join(" > "));
}
tours.close();
