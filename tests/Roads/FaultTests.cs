using Grpc.Core;
using Microsoft.AspNetCore.Http;
using static Rumbo.Tests.Roads.RoadProblems;
using static Rumbo.Tests.Support.StandInEngine;

namespace Rumbo.Tests.Roads;

/// <summary>Tests what a caller learns when a problem does not suit the roads, or when an engine fails.</summary>
public sealed class FaultTests
{
    private static ToursProblem Triangle => CreateTours(At(10, 20), At(10, 20.01), At(10.01, 20));

    [Theory]
    [InlineData("Valhalla")]
    [InlineData("Osrm:car")]
    public async Task A_place_that_is_far_from_a_road_is_named(string engine)
    {
        await using RoadsCluster cluster = await RoadsCluster.StartAsync(engine);
        cluster.Engine.Snap = location => location.Latitude > 11 ? null : At(10, location.Longitude);
        ToursProblem problem = CreateTours(At(10, 20), At(10.003, 20.01), At(10.02, 20.02), At(12, 20));

        Dictionary<string, string> errors = await ListErrorsAsync(cluster.SolveAsync(problem));
        problem.Stops.RemoveAt(2);
        problem.Travel.Roads.MaxSnap = 2.3;
        ToursSolveResponse response = await cluster.SolveAsync(problem);

        Assert.Equal(2, errors.Count);
        Assert.Matches("^is 2.224 km from the nearest road.*\"s2\"", errors["problem.stops[1].location"]);
        Assert.Matches("^is far from every road.*\"s3\"", errors["problem.stops[2].location"]);
        Assert.Contains("moved \"s2\" by 2224 m, \"s1\" by 334 m.", response.Summary.Warnings.Single());
    }

    [Fact]
    public async Task An_answer_that_makes_no_sense_gives_no_plan()
    {
        string[] answers =
        [
            "<html>Welcome</html>",
            "{}",
            "null",
            """{"error": "Out of memory at http://secret", "error_code": 499}""",
            """{"sources_to_targets": {"distances": [[0]], "durations": [[0]]}}""",
            CreateTable("\"far\""),
            CreateTable("-5"),
            CreateTable("1e300"),
        ];
        await using RoadsCluster cluster = await RoadsCluster.StartAsync();

        foreach (string answer in answers)
        {
            AnswerTablesWith(cluster.Engine, answer);
            string message = await AssertFailsAsync(StatusCode.Unavailable, cluster.SolveAsync(Triangle));
            Assert.Equal("The road engine (Valhalla) gave an answer that cannot be used.", message);
        }

        static string CreateTable(string cell) =>
            $$$"""
                {"sources_to_targets": {"distances": [[0, 1, 1], [1, 0, 1], [1, {{{cell}}}, 0]],
                                        "durations": [[0, 1, 1], [1, 0, 1], [1, 1, 0]]}}
                """;
    }

    [Theory]
    [InlineData(
        "Valhalla",
        """{"sources_to_targets": {"distances": [[0.4, 0], [0, 0]], "durations": [[9, null], [0, 0]]}}"""
    )]
    [InlineData(
        "Valhalla",
        """
            {"sources_to_targets": [[{"distance": 0, "time": 0}, {"distance": null, "time": null}],
                                    [{"distance": 0, "time": 0}, {"distance": 0, "time": 0}]]}
            """
    )]
    [InlineData(
        "Osrm:car",
        """{"code": "Ok", "distances": [[0, null], [-0.3, 0]], "durations": [[0, null], [0, 0]]}"""
    )]
    public async Task The_odd_cells_of_real_engines_are_read_as_they_are_meant(string engine, string answer)
    {
        await using RoadsCluster cluster = await RoadsCluster.StartAsync(engine);
        AnswerTablesWith(cluster.Engine, answer);

        RoadTableResponse table = await cluster.GetTableAsync(At(10, 20), At(10, 20.01));

        Assert.Equal([0, double.PositiveInfinity, 0, 0], table.Distances.SelectMany(row => row.Values));
    }

    [Fact]
    public async Task Places_that_are_too_far_apart_for_Valhalla_name_its_setting()
    {
        await using RoadsCluster cluster = await RoadsCluster.StartAsync();
        AnswerTablesWith(
            cluster.Engine,
            """{"error_code": 154, "error": "Path distance exceeds the max distance limit"}"""
        );

        string message = await AssertFailsAsync(StatusCode.FailedPrecondition, cluster.SolveAsync(Triangle));

        Assert.Contains("max_matrix_distance", message);
    }

    [Fact]
    public async Task A_passing_fault_is_retried_and_an_engine_that_is_down_gives_no_plan()
    {
        await using RoadsCluster cluster = await RoadsCluster.StartAsync();
        cluster.Engine.Intercept = http =>
        {
            bool fails = cluster.Engine.RequestCount == 2;
            http.Response.StatusCode = fails ? StatusCodes.Status503ServiceUnavailable : StatusCodes.Status200OK;
            return Task.FromResult(fails);
        };

        ToursSolveResponse response = await cluster.SolveAsync(Triangle);
        await cluster.Engine.DisposeAsync();
        string message = await AssertFailsAsync(StatusCode.Unavailable, cluster.SolveAsync(CreateTours(Scatter(4))));

        Assert.Equal(5, response.Summary.Objective);
        Assert.Equal("The road engine (Valhalla) cannot be reached, or broke off its answer.", message);
    }

    [Fact]
    public async Task A_slow_engine_gives_no_plan()
    {
        await using RoadsCluster cluster = await RoadsCluster.StartAsync("Valhalla", "Rumbo:Roads:TimeoutSeconds=0.2");
        _ = NeverAnswer(cluster.Engine);

        string message = await AssertFailsAsync(StatusCode.Unavailable, cluster.SolveAsync(Triangle));

        Assert.Contains("did not answer within 0.2 s", message);
    }

    [Fact]
    public async Task A_caller_sees_progress_while_the_engine_works_and_hanging_up_stops_the_engine()
    {
        await using RoadsCluster cluster = await RoadsCluster.StartAsync();
        Task aborted = NeverAnswer(cluster.Engine);

        using (var call = cluster.Gateway.Tours.StreamSolve(new ToursSolveRequest { Problem = Triangle }))
        {
            await call.ResponseStream.MoveNext();
            Assert.Equal("asking the road engine, 0 %", call.ResponseStream.Current.Progress.Phase);
            await TestHost.EventuallyAsync(() => Task.FromResult(cluster.Engine.RequestCount > 0));
        }

        await aborted.WaitAsync(TimeSpan.FromSeconds(30));
    }

    [Fact]
    public async Task A_deadline_covers_the_engine()
    {
        await using RoadsCluster cluster = await RoadsCluster.StartAsync();
        _ = NeverAnswer(cluster.Engine);
        using var request = new HttpRequestMessage(HttpMethod.Post, "/v1/tours:solve");
        request.Content = new StringContent($$"""{"problem": {{Triangle}}}""", null, "application/json");
        request.Headers.Add("grpc-timeout", "500m");

        using HttpResponseMessage response = await cluster.Gateway.Http.SendAsync(request);

        Assert.Equal(System.Net.HttpStatusCode.GatewayTimeout, response.StatusCode);
    }

    [Fact]
    public async Task A_redirect_is_not_followed()
    {
        await using RoadsCluster cluster = await RoadsCluster.StartAsync();
        await using StandInEngine other = await StartAsync();
        cluster.Engine.Intercept = http =>
        {
            http.Response.Redirect(other.Address + http.Request.Path, permanent: false, preserveMethod: true);
            return Task.FromResult(true);
        };

        string message = await AssertFailsAsync(StatusCode.Unavailable, cluster.SolveAsync(Triangle));

        Assert.Contains("307", message);
        Assert.Equal(0, other.RequestCount);
    }

    [Fact]
    public async Task A_malformed_or_too_large_problem_is_refused_before_the_engine_is_asked()
    {
        await using RoadsCluster cluster = await RoadsCluster.StartAsync("Valhalla", "Rumbo:Limits:RoadPairs=9");
        (string Field, Action<ToursProblem> Spoil)[] cases =
        [
            ("problem.tourCount", problem => problem.TourCount = 0),
            ("problem.travel.speed", problem => problem.Travel.Speed = 30),
            ("problem.travel.detour", problem => problem.Travel.Detour = 1.3),
            ("problem.travel.distances", problem => problem.Travel.Distances.Add(new MatrixRow())),
            ("problem.travel.roads.profile", problem => problem.Travel.Roads.Profile = "boat"),
            ("problem.stops[0].location", problem => problem.Stops[0].Location = new Location { X = 1, Y = 1 }),
            ("problem.stops[1].location.index", problem => problem.Stops[1].Location.Index = 0),
            ("problem.depot", problem => problem.Depot = null),
            ("problem", problem => problem.Stops.Add(new Stop { Id = "fourth", Location = At(11, 21) })),
        ];

        foreach ((string field, Action<ToursProblem> spoil) in cases)
        {
            ToursProblem problem = Triangle;
            spoil(problem);
            Assert.Equal([field], (await ListErrorsAsync(cluster.SolveAsync(problem))).Keys);
        }

        Assert.Equal(0, cluster.Engine.RequestCount);
    }

    [Fact]
    public async Task Without_an_engine_there_is_no_plan_on_straight_lines()
    {
        await using TestHost service = await TestHost.StartServiceAsync();
        await using TestHost gateway = await TestHost.StartGatewayAsync(service);
        var request = new ToursSolveRequest { Problem = Triangle };

        string message = await AssertFailsAsync(
            StatusCode.FailedPrecondition,
            gateway.Tours.SolveAsync(request).ResponseAsync
        );
        Dictionary<string, string> errors = await ListErrorsAsync(service.Tours.SolveAsync(request).ResponseAsync);

        Assert.Contains("--road-engine valhalla=URL", message);
        Assert.Contains("gateway", errors["problem.travel.roads"]);
    }

    /// <summary>The task completes when the engine's caller gives up a request.</summary>
    private static Task NeverAnswer(StandInEngine engine)
    {
        var aborted = new TaskCompletionSource();
        engine.Intercept = async http =>
        {
            await Task.Delay(Timeout.Infinite, http.RequestAborted)
                .ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
            aborted.TrySetResult();
            return true;
        };
        return aborted.Task;
    }

    /// <summary>OSRM's places are located with a table of one row, which is answered as usual.</summary>
    private static void AnswerTablesWith(StandInEngine engine, string answer) =>
        engine.Intercept = async http =>
        {
            bool isTable = http.Request.Path == "/sources_to_targets" || http.Request.Query["sources"] == "0;1";
            if (isTable)
            {
                await http.Response.WriteAsync(answer);
            }

            return isTable;
        };
}
