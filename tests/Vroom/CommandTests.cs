using System.Text.Json.Nodes;

namespace Rumbo.Tests.Vroom;

public sealed class CommandTests : IDisposable
{
    private readonly CliRunner cli = new();
    private readonly JsonNode example = JsonNode.Parse(File.ReadAllText(VroomJson.ExamplePath))!;

    private string AnswerPath => Path.Combine(cli.Folder, "plan.vroom.json");

    private JsonNode Answer => JsonNode.Parse(File.ReadAllText(AnswerPath))!;

    public void Dispose() => cli.Dispose();

    [Fact]
    public async Task A_saved_answer_is_true_and_can_be_validated_and_used_as_a_start()
    {
        CliRunner.Result solved = await SolveAsync(example);
        CliRunner.Result validated = await cli.RunAsync("validate", "balanced", VroomJson.ExamplePath, AnswerPath);
        JsonNode answer = Answer;
        CliRunner.Result resumed = await SolveAsync(example, "--initial", AnswerPath);

        Assert.Equal((0, 0, 0), (solved.Status, validated.Status, resumed.Status));
        AnswerAudit.Check(example, answer);
        JsonNode piano = Assert.Single(answer.Items("unassigned"));
        Assert.Equal(("Piano", "capacity"), (piano.Text("description"), piano.Items("reasons")[0].Text("rule")));
        Assert.True(Answer["summary"]!.Number("cost") <= answer["summary"]!.Number("cost"));
    }

    [Fact]
    public async Task Steps_that_break_a_rule_are_reported_by_validate_and_refused_by_solve()
    {
        example["vehicles"]![1]!["steps"] = JsonNode.Parse("""[{"type": "job", "id": 11}]""");

        CliRunner.Result solved = await SolveAsync(example);
        CliRunner.Result validated = await cli.RunAsync(
            "validate",
            "balanced",
            cli.Save("in.json", example),
            "--output",
            AnswerPath
        );
        CliRunner.Result converted = await cli.RunAsync("convert", "balanced", cli.Save("in.json", example));

        Assert.Equal((2, 3, 0), (solved.Status, validated.Status, converted.Status));
        Assert.Contains("steps: are not a valid start", solved.Error);
        Assert.Equal(["skills"], Answer["summary"]!.ListViolations());
        Assert.Contains("steps and options are left out", converted.Error);
        Assert.Equal(6, BalancedProblem.Parser.ParseJson(converted.Output).Customers.Count);
    }

    [Fact]
    public async Task Validate_needs_a_plan_unless_the_file_has_steps()
    {
        CliRunner.Result withoutSteps = await cli.RunAsync("validate", "balanced", VroomJson.ExamplePath);
        CliRunner.Result otherFormat = await cli.RunAsync("validate", "balanced", Examples.PathOf("balanced"));

        Assert.All([withoutSteps, otherFormat], result =>
        {
            Assert.Equal(2, result.Status);
            Assert.Contains("the argument PLAN is missing", result.Error);
        });
    }

    [Fact]
    public async Task Another_problem_is_saved_in_its_own_units_with_its_ids_as_descriptions()
    {
        const string Problem = """
            {"depot": {"id": "d", "location": {"x": 0, "y": 0}}, "balance": "BALANCE_NONE", "travel": {"speed": 2},
             "vehicles": [{"id": "van", "capacities": {"kg": 9}, "fixedCost": 1,
                           "breaks": [{"id": "tea", "window": {"start": 0.5, "end": 0.5}, "duration": 0.25}]}],
             "customers": [{"id": "big", "location": {"x": 1, "y": 0}, "demands": {"kg": 10}, "penalty": 50},
                           {"id": "a", "location": {"x": 3, "y": 0}, "demands": {"kg": 4}, "serviceTime": 0.5}]}
            """;

        await SolveAsync(Problem);

        JsonNode route = Assert.Single(Answer.Items("routes"));
        string[] keys = ["type", "id", "description", "arrival", "service", "duration", "distance", "load"];
        string[] expected =
        [
            "start   0 0 0 0 [0,4]",
            "break 1 tea 0.5 0.25 0.5 1 [0,4]",
            "job 2 a 1.75 0.5 1.5 3 [0,0]",
            "end   3.75 0 3 6 [0,0]",
        ];
        Assert.Equal(
            expected,
            route
                .Items("steps")
                .Select(step => string.Join(' ', keys.Select(key => step[key]?.ToJsonString().Trim('"'))))
        );
        Assert.Equal((1, "van", 7), (route.Number("vehicle"), route.Text("description"), route.Number("cost")));
        Assert.Equal("big", Assert.Single(Answer.Items("unassigned")).Text("description"));
    }

    [Fact]
    public async Task A_problem_without_vehicles_gets_a_number_for_each_route()
    {
        await SolveAsync(File.ReadAllText(Examples.PathOf("balanced")));

        JsonNode[] routes = Answer.Items("routes");
        Assert.True(routes.Length > 1);
        Assert.Equal(Enumerable.Range(1, routes.Length), routes.Select(route => (int)route.Number("vehicle")));
        Assert.All(routes, route => Assert.Equal((double)route["distance"]!, (double)route["cost"]!));
        Assert.All(routes, route => Assert.Equal(route.Numbers("delivery"), route.Items("steps")[0].Numbers("load")));
    }

    [Fact]
    public async Task A_problem_with_reloads_is_refused_before_it_is_solved()
    {
        const string Problem = """
            {"depot": {"id": "d", "location": {"x": 0, "y": 0}}, "vehicles": [{"id": "van", "reloadDepots": ["d"]}]}
            """;

        CliRunner.Result result = await SolveAsync(Problem);

        Assert.Equal((2, ""), (result.Status, result.Output));
        Assert.Contains("no step for a reload", result.Error);
    }

    private Task<CliRunner.Result> SolveAsync(object problem, params string[] flags) =>
        cli.RunAsync([
            "solve",
            "balanced",
            cli.Save("in.json", problem),
            "--iterations",
            "500",
            "--threads",
            "1",
            "--output",
            AnswerPath,
            .. flags,
        ]);
}
