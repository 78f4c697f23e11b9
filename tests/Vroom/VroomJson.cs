using System.Text;
using System.Text.Json.Nodes;
using Rumbo.Common;
using Rumbo.Formats.Vroom;

namespace Rumbo.Tests.Vroom;

/// <summary>Reads VROOM's inputs and answers as plain JSON, and answers an input with or without a server.</summary>
internal static class VroomJson
{
    /// <summary>Four places on a line, 100 seconds apart.</summary>
    public const string LineMatrix = """
        "matrix": [[0, 100, 200, 300], [100, 0, 100, 200], [200, 100, 0, 100], [300, 200, 100, 0]]
        """;

    public static string ExamplePath => RepositoryFiles.PathOf("examples/vroom/day.json");

    public static JsonNode[] Items(this JsonNode node, string key) =>
        [.. node[key]?.AsArray().OfType<JsonNode>() ?? []];

    /// <summary>
    /// Parsing the text fails unless the number is written as an integer, which is what clients expect.
    /// </summary>
    public static long ToInteger(this JsonNode node) => long.Parse(node.ToJsonString());

    public static long? Find(this JsonNode? node, string key) => node?[key]?.ToInteger();

    public static long Number(this JsonNode node, string key) => node[key]!.ToInteger();

    public static long[] Numbers(this JsonNode node, string key) => [.. node.Items(key).Select(ToInteger)];

    public static string? Text(this JsonNode node, string key) => (string?)node[key];

    /// <summary>Lists the tasks of an input. The owner has the skills and the priority.</summary>
    public static IEnumerable<(string Type, JsonNode Task, JsonNode Owner)> ListTasks(this JsonNode input) =>
        [
            .. input.Items("jobs").Select(job => ("job", job, job)),
            .. input.Items("shipments").Select(shipment => ("pickup", shipment["pickup"]!, shipment)),
            .. input.Items("shipments").Select(shipment => ("delivery", shipment["delivery"]!, shipment)),
        ];

    /// <summary>Returns the violations of a step, a route or a summary as sorted texts, such as "delay 20".</summary>
    public static string[] ListViolations(this JsonNode node) =>
        [.. node["violations"]!.AsArray().Select(entry => $"{entry!["cause"]} {entry["duration"]}".Trim()).Order()];

    public static VroomProblem Read(object input, Limits? limits = null) =>
        VroomProblem.Read(Encoding.UTF8.GetBytes($"{input}"), limits ?? Limits.Default);

    public static async Task<(int Status, JsonNode Body)> PostVroomAsync(this TestHost gateway, object body)
    {
        using var content = new StringContent($"{body}");
        using HttpResponseMessage response = await gateway.Http.PostAsync("/vroom", content);
        return ((int)response.StatusCode, JsonNode.Parse(await response.Content.ReadAsStringAsync())!);
    }

    public static JsonNode Solve(object input)
    {
        VroomProblem problem = Read(input);
        var request = new BalancedSolveRequest
        {
            Problem = problem.Problem,
            Options = new Options { IterationLimit = 500, Threads = 1 },
        };
        BalancedPlan plan = InProcess
            .Solve<BalancedSolveResponse>(new Rumbo.Balanced.BalancedService(), request)
            .Solution.Front[0];
        return ToJson(VroomAnswer.Create(problem, VroomPlan.FromBalancedPlan(problem, plan, problem.Steps), plan));
    }

    public static JsonNode CheckSteps(object input)
    {
        VroomProblem problem = Read(input);
        return ToJson(VroomAnswer.Create(problem, problem.Steps, Validate(problem).Solution.Front[0]));
    }

    public static BalancedValidateResponse Validate(VroomProblem problem)
    {
        var request = new BalancedValidateRequest
        {
            Problem = problem.Problem,
            Solution = problem.Steps.ToSolution(keepsBreaks: true),
        };
        return InProcess.Validate<BalancedValidateResponse>(new Rumbo.Balanced.BalancedService(), request);
    }

    private static JsonNode ToJson(VroomAnswer answer)
    {
        using var output = new MemoryStream();
        VroomWriter.Write(answer, output);
        return JsonNode.Parse(output.ToArray())!;
    }
}
