using Grpc.Net.Client;

namespace Rumbo.Tests.Cli;

/// <summary>
/// Checks the balanced family's files and flags through the command line, and its service as a program.
/// </summary>
public sealed class BalancedTests : IDisposable
{
    // These two files describe the same problem.
    private const string Solomon =
        "TOWN\n\nVEHICLE\nNUMBER CAPACITY\n 3 20\n\nCUSTOMER\nCUST NO. X Y\n \n"
        + " 0 0 0 0 0 99 0\n 1 1 1 5 10 20 2\n 2 0 3 6 0 50 2\n";

    private const string Vrplib = """
        NAME : town
        TYPE : VRPTW
        DIMENSION : 3
        VEHICLES : 3
        CAPACITY : 20
        SERVICE_TIME : 2
        EDGE_WEIGHT_TYPE : EUC_2D
        NODE_COORD_SECTION
        0 0 0
        1 1 1
        2 0 3
        DEMAND_SECTION
        2 6
        0 0
        1 5
        TIME_WINDOW_SECTION
        0 0 99
        1 10 20
        2 0 50
        DEPOT_SECTION
        0
        -1
        EOF
        """;

    private readonly CliRunner cli = new();

    public void Dispose() => cli.Dispose();

    [Fact]
    public async Task Both_formats_give_the_same_problem_with_distances_cut_to_a_tenth()
    {
        CliRunner.Result fromSolomon = await cli.RunAsync("convert", "balanced", cli.Save("town.txt", Solomon));
        CliRunner.Result fromVrplib = await cli.RunAsync("convert", "balanced", cli.Save("town.vrp", Vrplib));
        string jsonFile = cli.Save("town.json", fromSolomon.Output);

        CliRunner.Result solved = await cli.RunAsync(
            "solve",
            "balanced",
            jsonFile,
            "--customers",
            "1",
            "--balance",
            "longest"
        );

        Assert.Equal(fromSolomon.Output, fromVrplib.Output);
        Assert.Contains("Distance 2.8, imbalance 13.4", solved.Output);
    }

    [Theory]
    [InlineData("Route #1: 2 1\nCost 6.6\n", 0, "0 > 2 > 1 > 0")]
    [InlineData("Route #1: 2\n", 3, "No route visits \"1\"")]
    [InlineData("Route #1: 3\n", 2, "line 1: 3 is not a customer")]
    [InlineData("Cost 6.6\n", 2, "has no line such as")]
    public async Task A_vrplib_solution_can_be_validated(string plan, int expectedStatus, string expectedText)
    {
        string problemFile = cli.Save("town.vrp", Vrplib);
        string planFile = cli.Save("town.sol", plan);

        CliRunner.Result result = await cli.RunAsync("validate", "balanced", problemFile, planFile);

        Assert.Equal(expectedStatus, result.Status);
        Assert.Contains(expectedText, result.Output + result.Error);
    }

    [Theory]
    [InlineData(Solomon, " 6 0 50 2", " 6 0 50", "line 12: a customer needs")]
    [InlineData(Solomon, " 3 20", " 3", "line 5: the number of vehicles")]
    [InlineData(Solomon, "10 20", "10 2O", "\"2O\" is not a number")]
    [InlineData(Solomon, Solomon, "", "is empty")]
    [InlineData(Vrplib, "VRPTW", "PDPTW", "is not CVRP or VRPTW")]
    [InlineData(Vrplib, "2 6", "7 6", "has no line for node \"2\"")]
    [InlineData(Vrplib, "EOF", "BACKHAUL_SECTION\n0 0", "is not supported")]
    public async Task A_broken_file_is_rejected_with_the_cause(
        string text,
        string original,
        string replacement,
        string cause
    )
    {
        string file = cli.Save("town.txt", text.Replace(original, replacement));

        CliRunner.Result result = await cli.RunAsync("convert", "balanced", file);

        Assert.Equal(2, result.Status);
        Assert.Contains(cause, result.Error);
    }

    [Fact]
    public async Task The_service_runs_as_its_own_program_and_streams_a_growing_front()
    {
        using var service = new ProductProcess("Rumbo.Balanced", ProductProcess.FreePorts);
        using var channel = GrpcChannel.ForAddress(await service.NextAddressAsync());
        var client = new BalancedService.BalancedServiceClient(channel);
        var request = new BalancedSolveRequest
        {
            Problem = Balanced.BalancedProblems.Scattered(60),
            Options = MipModels.TimedOptions(3600),
        };

        using var call = client.StreamSolve(request);
        int frontSize = 0;
        while (frontSize <= 5)
        {
            Assert.True(await call.ResponseStream.MoveNext(CancellationToken.None));
            frontSize = call.ResponseStream.Current.Progress.Solution?.Front.Count ?? 0;
        }

        BalancedProgress progress = call.ResponseStream.Current.Progress;
        Assert.Equal(progress.Objective, progress.Solution!.Front[0].Distance);
    }
}
