// Shares four stops between two tours, and prints each better plan's distance as it comes.
using Google.Protobuf.WellKnownTypes;
using Grpc.Core;
using Grpc.Net.Client;
using Rumbo.V1;

using var channel = GrpcChannel.ForAddress(
    $"http://{Environment.GetEnvironmentVariable("RUMBO_GRPC") ?? "127.0.0.1:8081"}",
    new GrpcChannelOptions { MaxReceiveMessageSize = null });
Metadata headers = Environment.GetEnvironmentVariable("RUMBO_API_KEY") is { } key ? [new("authorization", $"Bearer {key}")] : [];

static Stop At(string id, double x, double y) => new() { Id = id, Location = new Location { X = x, Y = y } };
var request = new ToursSolveRequest
{
    Problem = new ToursProblem
    {
        Depot = new Place { Id = "depot", Location = new Location { X = 0, Y = 0 } },
        Stops = { At("bakery", 3, 0), At("school", 3, 4), At("clinic", -3, 0), At("market", -3, -4) },
        TourCount = 2,
    },
    Options = new Options { TimeLimit = Duration.FromTimeSpan(TimeSpan.FromSeconds(1)) },
};

using var call = new ToursService.ToursServiceClient(channel).StreamSolve(request, headers);
await foreach (ToursStreamResponse message in call.ResponseStream.ReadAllAsync())
{
    if (message.Progress?.Solution is { } plan) Console.WriteLine($"So far: {plan.TotalDistance}");
    if (message.Result is not { } result) continue;

    Console.WriteLine($"{result.Summary.Status}: {result.Summary.Objective}");
    foreach (Tour tour in result.Solution?.Tours ?? []) Console.WriteLine(string.Join(" > ", tour.Stops));
}
