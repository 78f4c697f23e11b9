using System.Text;
using Rumbo.Formats;
using Rumbo.Formats.Balanced;
using Rumbo.Formats.Output;

namespace Rumbo.Tests.Formats;

/// <summary>
/// A small fleet problem with a plan, for the tests of reports, maps and pictures. The van drives along one straight
/// line at a speed of 1, so every figure can be checked by hand.
/// </summary>
internal sealed class FleetSample
{
    public BalancedProblem Problem { get; init; } =
        BalancedProblem.Parser.ParseJson(
            """
            {"depots": [{"id": "north", "location": {"x": 0, "y": 0}, "reloadTime": 1},
                        {"id": "home", "location": {"x": 10, "y": 0}}],
             "vehicles": [{"id": "van", "end": "home", "capacities": {"kg": 100}, "fixedCost": 60, "distanceCost": 2,
                           "reloadDepots": ["north"],
                           "breaks": [{"id": "lunch", "window": {"start": 12, "end": 18}, "duration": 2}]},
                          {"id": "bike", "openStart": true, "openEnded": true, "capacities": {"kg": 20}}],
             "customers": [{"id": "a", "location": {"x": 3, "y": 0}, "demands": {"kg": 80}, "serviceTime": 1,
                            "windows": [{"start": 0, "end": 1}, {"start": 5, "end": 9}]},
                           {"id": "b", "location": {"x": 4, "y": 0}, "demands": {"kg": 70}},
                           {"id": "p", "location": {"x": 6, "y": 0}},
                           {"id": "q", "location": {"x": 8, "y": 0}},
                           {"id": "c", "location": {"x": 0, "y": 5}, "demands": {"kg": 5}},
                           {"id": "piano", "location": {"x": 1, "y": 1}, "demands": {"kg": 500}, "penalty": 40}],
             "shipments": [{"id": "crate", "pickup": "p", "delivery": "q", "amounts": {"kg": 90}}],
             "balance": "BALANCE_NONE"}
            """
        );

    public BalancedSolution Solution { get; init; } =
        BalancedSolution.Parser.ParseJson(
            """
            {"front": [{"routes": [{"vehicle": "van", "customers": ["a", "b", "p", "q"],
                                    "reloads": [{"after": 1, "depot": "north"}],
                                    "breaks": [{"id": "lunch", "after": 2}]},
                                   {"vehicle": "bike", "customers": ["c"]}]}]}
            """
        );

    /// <summary>Returns a plain problem with an answer in the form that the first release stored.</summary>
    public static PlanResult CreateOldResult() =>
        new(
            BalancedProblem.Parser.ParseJson(
                """
                {"depot": {"id": "base", "location": {"x": 0, "y": 0}, "window": {"start": 7}},
                 "customers": [{"id": "a", "location": {"x": 3, "y": 0}, "demand": 4, "serviceTime": 1,
                                "window": {"start": 12}}]}
                """
            ),
            BalancedSolution.Parser.ParseJson(
                """
                {"front": [{"distance": 6, "routes": [{"customers": ["a"], "distance": 6, "duration": 9, "load": 4,
                            "visits": [{"customer": "a", "arrival": 10, "wait": 2, "start": 12}]}]}]}
                """
            )
        );

    public static string WriteReport(PlanResult result)
    {
        using var writer = new StringWriter { NewLine = "\n" };
        new BalancedFormat().WriteReport(result, writer);
        return writer.ToString();
    }

    public static string WritePlan(PlanResult result, OutputFormat format)
    {
        using var stream = new MemoryStream();
        new BalancedFormat().WritePlan(result, format, stream);
        return Encoding.UTF8.GetString(stream.ToArray());
    }

    /// <summary>Has the service fill in the plan's figures.</summary>
    public async Task<PlanResult> ValidateAsync()
    {
        using var cli = new CliRunner();
        string problemPath = cli.Save("problem.json", Problem);
        string planPath = cli.Save("plan.json", Solution);
        CliRunner.Result result = await cli.RunAsync("validate", "balanced", problemPath, planPath, "--json");
        Assert.True(result.Output != "", result.Error);

        BalancedValidateResponse response = BalancedValidateResponse.Parser.ParseJson(result.Output);
        return new PlanResult(Problem, response.Solution, response.Summary) { Violations = response.Violations };
    }
}
