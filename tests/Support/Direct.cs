using Google.Protobuf;
using Microsoft.Extensions.Configuration;
using Rumbo.Contracts;
using Rumbo.Core.Running;
using Rumbo.Hosting.Proving;
using Rumbo.Hosting.Serving;
using Rumbo.Hosting.Solving;
using Rumbo.Tours.Model;
using Rumbo.Tours.Search;

namespace Rumbo.Tests.Support;

/// <summary>The tours service and its parts, without a network.</summary>
internal static class Direct
{
    public static Call NoBounds => new(DateTime.MaxValue, CancellationToken.None);

    /// <summary>To an exact service that all tests share, on loopback. It starts when it is first called.</summary>
    public static ExactClient Exact { get; } = new(
        () => [TestHost.ServiceAsync(new Rumbo.Exact.ExactService(), "Rumbo:Admission:Solves=99").GetAwaiter().GetResult().Listeners.Grpc],
        Limits.Default);

    public static SolvingEndpoint Endpoint(FamilyService? service = null, CancellationToken shutdown = default) =>
        new(service ?? new Rumbo.Tours.ToursService(), Limits.Default, Exact, Capacity(), shutdown);

    private static Capacity Capacity() =>
        new(new ConfigurationManager(), Prometheus.Metrics.WithCustomRegistry(Prometheus.Metrics.NewCustomRegistry()));

    public static T Solve<T>(FamilyService service, IMessage request) =>
        (T)Endpoint(service).SolveAsync(request, NoBounds).GetAwaiter().GetResult();

    public static T Validate<T>(FamilyService service, IMessage request) =>
        (T)Endpoint(service).ValidateAsync(request, NoBounds).GetAwaiter().GetResult();

    /// <summary>Also holds the answer's plan, if it has one, against Validate.</summary>
    public static ToursSolveResponse Solve(this ToursSolveRequest request)
    {
        var answer = Solve<ToursSolveResponse>(new Rumbo.Tours.ToursService(), request);
        if (answer.Solution is null) return answer;
        ToursValidateResponse verdict = request.Problem.Validate(answer.Solution);
        Assert.Empty(verdict.Violations);
        Assert.Equal(verdict.Summary.Objective, answer.Summary.Objective);
        return answer;
    }

    public static ToursSolveResponse Solve(this ToursProblem problem) => problem.For(iterations: 20_000).Solve();

    public static ToursValidateResponse Validate(this ToursProblem problem, ToursSolution plan, Options? options = null) =>
        Validate<ToursValidateResponse>(
            new Rumbo.Tours.ToursService(), new ToursValidateRequest { Problem = problem, Solution = plan, Options = options });

    /// <summary>The description of each bad field, by path.</summary>
    public static ILookup<string, string> Refusal(Action call) =>
        Assert.Throws<BadInputException>(call).Violations.ToLookup(fault => fault.Field, fault => fault.Description);

    public static ILookup<string, string> Refusal(this ToursSolveRequest request) => Refusal(() => request.Solve());

    public static ILookup<string, string> Refusal(this ToursProblem problem) => Refusal(() => problem.Solve());

    public static IEnumerable<string> Fields(this ILookup<string, string> refusal) =>
        refusal.Select(field => field.Key).Order(StringComparer.Ordinal);

    public static CheckedProblem Checked(this ToursProblem problem) =>
        ProblemCheck.Read(problem, new Intake("auto", Limits.Default, new Faults()))!;

    public static Budget Ample(long? iterations = null) => new(TimeSpan.FromHours(1), iterations);

    /// <summary>A prepared search space, and a random chain in it that may break the stop limits.</summary>
    public static (SearchSpace Space, int[] Chain) Space(this ToursProblem problem, Rng random)
    {
        var space = new SearchSpace(problem.Checked(), [.. Enumerable.Range(0, problem.Stops.Count)]);
        using var crew = new Crew(1);
        Assert.True(space.Prepare(crew, Ample()));
        int[] chain = space.RandomChain(random);
        space.Gauge(chain);
        return (space, chain);
    }

    public static int[] RandomChain(this SearchSpace space, Rng random)
    {
        int[] chain = [space.Depot, .. Enumerable.Range(0, space.Stops), .. Enumerable.Repeat(space.Depot, space.Tours)];
        random.Shuffle(chain.AsSpan(1..^1));
        return chain;
    }
}
