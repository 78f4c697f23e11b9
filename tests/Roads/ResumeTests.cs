using Google.Protobuf.WellKnownTypes;
using Grpc.Core;
using Rumbo.Gateway;
using Rumbo.Gateway.Jobs;
using Rumbo.Tests.Gateway.Jobs;
using static Rumbo.Tests.Roads.RoadProblems;

namespace Rumbo.Tests.Roads;

/// <summary>Tests that a solve keeps the engine's first figures, wherever and whenever it goes on.</summary>
public sealed class ResumeTests
{
    private const string NoCache = "Rumbo:Roads:CacheMebibytes=0";

    private static ToursSolveRequest EndlessRequest =>
        new()
        {
            Problem = CreateTours(Scatter(40)),
            Options = new Options
            {
                TimeLimit = new Duration { Seconds = 3600 },
                Threads = 1,
            },
        };

    [Fact]
    public async Task A_solve_that_moves_to_another_replica_does_not_ask_the_engine_again()
    {
        await using RoadsCluster cluster = await RoadsCluster.StartAsync("Valhalla", NoCache);
        await using TestHost first = await TestHost.StartServiceAsync();
        await using TestHost second = await TestHost.StartServiceAsync();
        string replicas = $"Rumbo:Backends:tours={first.Listeners.Grpc},{second.Listeners.Grpc}";
        await using TestHost gateway = await TestHost.StartAsync(
            GatewayHost.Build,
            [.. cluster.BackendSettings, replicas]
        );
        using var call = gateway.Tours.StreamSolve(EndlessRequest);
        await call.ResponseStream.ReadAllAsync().FirstAsync(message => message.Progress.Solution is not null);
        int requestsBefore = cluster.Engine.RequestCount;
        cluster.Engine.Factor = 0.5;

        const string Running = "rumbo_solves_running{family=\"tours\"} 1";
        bool isOnFirst = (await first.Http.GetStringAsync("/metrics")).Contains(Running, StringComparison.Ordinal);
        await (isOnFirst ? first : second).StopAsync();
        await (isOnFirst ? second : first).WaitForMetricAsync(Running);
        await (isOnFirst ? second : first).StopAsync();
        ToursSolveResponse response = (await call.ResponseStream.ReadAllAsync().LastAsync()).Result;

        Assert.Equal(requestsBefore, cluster.Engine.RequestCount);
        Assert.Equal(Measure(EndlessRequest.Problem, response.Solution), response.Summary.Objective, 1e-9);
    }

    [Fact]
    public async Task A_job_goes_on_after_a_restart_with_the_figures_that_it_stored()
    {
        using var files = new CliRunner();
        await using RoadsCluster cluster = await RoadsCluster.StartAsync("Valhalla", NoCache);
        string[] settings = [.. cluster.BackendSettings, "Rumbo:Jobs:Store=sqlite", $"Rumbo:Data={files.Folder}"];
        Job job;
        await using (TestHost firstGateway = await TestHost.StartAsync(GatewayHost.Build, settings))
        {
            job = await firstGateway.Jobs.RunToFirstPlanAsync(EndlessRequest);
        }

        int requestsBefore = cluster.Engine.RequestCount;
        cluster.Engine.Factor = 0.5;
        await cluster.Services.WaitForMetricAsync("rumbo_solves_running{family=\"tours\"} 0");
        await using TestHost gateway = await TestHost.StartAsync(GatewayHost.Build, settings);
        await cluster.Services.WaitForMetricAsync("rumbo_solves_running{family=\"tours\"} 1");
        await gateway.Jobs.CancelAsync(job.ToJobRequest());
        job = await gateway.Jobs.WaitForEndAsync(job);
        IJobStore store = gateway.Get<IJobStore>();
        string blobName = (await store.FindAsync(job.Id))!.RoadsBlobName!;
        await gateway.Jobs.DeleteAsync(job.ToJobRequest());

        Assert.Equal(requestsBefore, cluster.Engine.RequestCount);
        Assert.Equal(Measure(EndlessRequest.Problem, job.Tours.Solution), job.Tours.Summary.Objective, 1e-9);
        Assert.Null(await store.FindBlobAsync(blobName));
    }

    [Fact]
    public async Task Submit_refuses_a_malformed_problem_and_a_job_fails_for_a_place_without_a_road()
    {
        using var files = new CliRunner();
        await using RoadsCluster cluster = await RoadsCluster.StartAsync(
            "Valhalla",
            "Rumbo:Jobs:Store=sqlite",
            $"Rumbo:Data={files.Folder}"
        );
        cluster.Engine.Snap = _ => null;

        var badCount = await ListErrorsAsync(SubmitAsync(problem => problem.TourCount = 0));
        var badSpeed = await ListErrorsAsync(SubmitAsync(problem => problem.Travel.Speed = 1));
        var badProfile = await ListErrorsAsync(SubmitAsync(problem => problem.Travel.Roads.Profile = "boat"));
        int requestsForChecks = cluster.Engine.RequestCount;
        Job job = await cluster.Gateway.Jobs.RunToEndAsync(EndlessRequest);

        Assert.Equal(["tours.problem.tourCount"], badCount.Keys);
        Assert.Equal(["tours.problem.travel.speed"], badSpeed.Keys);
        Assert.Equal(["tours.problem.travel.roads.profile"], badProfile.Keys);
        Assert.Equal(0, requestsForChecks);
        Assert.Equal(JobState.Failed, job.State);
        Assert.StartsWith("problem.depot.location: is far from every road", job.Error);

        Task<Job> SubmitAsync(Action<ToursProblem> spoil)
        {
            ToursSolveRequest request = EndlessRequest;
            spoil(request.Problem);
            return cluster.Gateway.Jobs.SubmitToursAsync(request);
        }
    }
}
