using Grpc.Core;
using static Rumbo.Tests.Support.StandInEngine;
using BadRequest = Google.Rpc.BadRequest;

namespace Rumbo.Tests.Roads;

/// <summary>Builds problems on the roads of the <see cref="StandInEngine"/>, and reads the errors of calls.</summary>
internal static class RoadProblems
{
    public static Options ShortRun => new() { IterationLimit = 2000, Threads = 1 };

    public static Travel ByRoad(string profile = "") => new() { Roads = new RoadOptions { Profile = profile } };

    /// <summary>Returns different locations within a few kilometres of each other.</summary>
    public static Location[] Scatter(int count) =>
        [
            .. Enumerable
                .Range(0, count)
                .Select(index =>
                    At(Math.Round(10 + (index * 37 % 101 * 0.001), 6), Math.Round(20 + (index * 0.001), 6))
                ),
        ];

    /// <summary>
    /// Creates a problem whose depot is at the first location. The stops are called s1, s2 and so on.
    /// </summary>
    public static ToursProblem CreateTours(params Location[] locations) =>
        new()
        {
            Depot = new Place { Id = "depot", Location = locations[0] },
            Stops =
            {
                locations.Skip(1).Select((location, index) => new Stop { Id = $"s{index + 1}", Location = location }),
            },
            Travel = ByRoad(),
        };

    public static Task<ToursSolveResponse> SolveAsync(this RoadsCluster cluster, ToursProblem problem) =>
        cluster.Gateway.Tours.SolveAsync(new ToursSolveRequest { Problem = problem, Options = ShortRun }).ResponseAsync;

    public static Task<RoadTableResponse> GetTableAsync(this RoadsCluster cluster, params Location[] locations) =>
        cluster.Roads.TableAsync(new RoadTableRequest { Locations = { locations } }).ResponseAsync;

    /// <summary>Returns the length of the only tour of a plan, on the roads of the stand-in.</summary>
    public static double Measure(ToursProblem problem, ToursSolution plan)
    {
        IEnumerable<Location> stops = plan
            .Tours.Single()
            .Stops.Select(id => problem.Stops.Single(stop => stop.Id == id).Location);
        Location[] path = [problem.Depot.Location, .. stops, problem.Depot.Location];
        return path.Zip(path.Skip(1), MeasureKilometres).Sum();
    }

    /// <summary>Asserts that a call fails with a status, and returns its message.</summary>
    public static async Task<string> AssertFailsAsync(StatusCode expected, Task call)
    {
        var error = await Assert.ThrowsAsync<RpcException>(() => call);
        Assert.True(error.StatusCode == expected, error.Message);
        return error.Status.Detail;
    }

    /// <summary>
    /// Asserts that a call rejects its input, and returns the descriptions of the errors by field path.
    /// </summary>
    public static async Task<Dictionary<string, string>> ListErrorsAsync(Task call)
    {
        var error = await Assert.ThrowsAsync<RpcException>(() => call);
        Assert.True(error.StatusCode == StatusCode.InvalidArgument, error.Message);
        BadRequest details = error.GetRpcStatus()!.GetDetail<BadRequest>()!;
        return details.FieldViolations.ToDictionary(violation => violation.Field, violation => violation.Description);
    }
}
