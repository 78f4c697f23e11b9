using System.Text;
using System.Text.Json.Nodes;
using Rumbo.Common;
using Rumbo.Formats.Vroom;

namespace Rumbo.Tests.Vroom;

public sealed class InputTests
{
    private const string SmallInput = """
        {"vehicles": [{"id": 1, "start_index": 0, "capacity": [4]}], "jobs": [{"id": 7, "location_index": 1}],
         "matrices": {"car": {"durations": [[0, 5], [6, 0]]}}}
        """;

    [Theory]
    [InlineData("'jobs'", "'depot_id': 1, 'jobs'", "depot_id: is not a key that Rumbo can honour")]
    [InlineData("'jobs'", "'options': {'z': 1}, 'jobs'", "options.z: is not a key")]
    [InlineData("'jobs'", "'options': {'l': 0}, 'jobs'", "options.l: must be more than 0")]
    [InlineData("'jobs'", "'options': {'x': 6}, 'jobs'", "options.x: must be a whole number from 0 to 5")]
    [InlineData("'jobs'", "'options': {'g': true}, 'jobs'", "vehicles[0].start: is required, because options.g")]
    [InlineData("'jobs'", "'matrix': [[0]], 'jobs'", "matrix: is the old form of matrices")]
    [InlineData(
        "'jobs'",
        "'shipments': [{'pickup': {'id': 1, 'location_index': 0}}], 'jobs'",
        "shipments[0].delivery: is required"
    )]
    [InlineData("'id': 7", "'id': 7, 'group': 2", "jobs[0].group: is not a key")]
    [InlineData("'id': 7", "'id': 7, 'id': 8", "jobs[0].id: is given twice")]
    [InlineData("'id': 7", "'id': '7'", "jobs[0].id: must be a whole number")]
    [InlineData("'id': 7", "'id': 7, 'location_index': 0}, {'id': 7", "jobs[1].id: job 7 is already at jobs[0]")]
    [InlineData("'id': 7", "'id': 7, 'service': 1.5", "jobs[0].service: must be a whole number")]
    [InlineData("'id': 7", "'id': 7, 'priority': 101", "jobs[0].priority: must be a whole number from 0 to 100")]
    [InlineData(
        "'id': 7",
        "'id': 7, 'pickup': [1, 2]",
        "jobs[0].pickup: has 2 numbers, but vehicles[0].capacity has 1"
    )]
    [InlineData("'id': 7", "'id': 7, 'pickup': [1], 'amount': [1]", "jobs[0].amount: is the old name of delivery")]
    [InlineData("'id': 7", "'id': 7, 'time_windows': []", "jobs[0].time_windows: is empty")]
    [InlineData("'id': 7", "'id': 7, 'time_windows': [[5, 4]]", "jobs[0].time_windows[0]: ends at 4")]
    [InlineData(
        "'id': 7",
        "'id': 7, 'time_windows': [[5, 9], [0, 5]]",
        "jobs[0].time_windows: has windows that overlap"
    )]
    [InlineData("'location_index': 1", "'location_index': 2", "jobs[0].location_index: must be a row of matrices.car")]
    [InlineData("'location_index': 1", "'location': [1, 2]", "jobs[0].location_index: is required")]
    [InlineData("{'id': 7, 'location_index': 1}", "", "there must be at least one entry in jobs or in shipments")]
    [InlineData("'start_index': 0,", "", "vehicles[0]: needs a start or an end")]
    [InlineData("'id': 1", "'id': 1, 'speed_factor': 0", "vehicles[0].speed_factor: must be from")]
    [InlineData("'id': 1", "'id': 1, 'profile': 'bike'", "vehicles[0].start: is required, because there is no matrix")]
    [InlineData("'id': 1", "'id': 1, 'max_distance': 9", "vehicles[0].max_distance: needs a matrix of distances")]
    [InlineData("'id': 1", "'id': 1, 'costs': {'per_km': 9}", "vehicles[0].costs.per_km: needs a matrix of distances")]
    [InlineData("'id': 1", "'id': 1, 'costs': {'per_stop': 9}", "vehicles[0].costs.per_stop: is not a key")]
    [InlineData("'id': 1", "'id': 1, 'breaks': [{'id': 2}, {'id': 2}]", "vehicles[0].breaks[1].id: break 2 is already")]
    [InlineData(
        "'id': 1",
        "'id': 1, 'steps': [{'type': 'pickup', 'id': 7}]",
        "vehicles[0].steps[0].id: there is no pickup 7"
    )]
    [InlineData(
        "'id': 1",
        "'id': 1, 'steps': [{'type': 'job', 'id': 7}, {'type': 'job', 'id': 7}]",
        "vehicles[0].steps[1].id: job 7 is in an earlier"
    )]
    [InlineData(
        "'id': 1",
        "'id': 1, 'steps': [{'type': 'end'}, {'type': 'job', 'id': 7}]",
        "vehicles[0].steps[0]: is out of place"
    )]
    [InlineData("[6, 0]", "[6]", "matrices.car.durations[1]: has length 1")]
    [InlineData(", [6, 0]", "", "matrices.car.durations: must have as many rows as columns")]
    [InlineData("[6, 0]", "[null, 0]", "matrices.car.durations[1][0]: must be a whole number")]
    [InlineData("'durations'", "'costs'", "matrices.car.durations: is required")]
    [InlineData("]]}}}", "]]}}", "not valid JSON")]
    public void An_error_names_its_key(string original, string replacement, string expected)
    {
        string input = SmallInput.Replace(original.Replace('\'', '"'), replacement.Replace('\'', '"'));

        var error = Assert.Throws<InvalidInputException>(() => VroomJson.Read(input));

        Assert.StartsWith(expected, error.Message);
    }

    [Theory]
    [InlineData("max_distance", "9", "max_distance")]
    [InlineData("costs", """{"per_km": 1}""", "costs.per_km")]
    [InlineData("costs", """{"per_hour": 1}""", "costs.per_hour")]
    public void A_matrix_of_costs_is_refused_beside_a_key_that_it_would_override(string key, string value, string path)
    {
        JsonNode input = JsonNode.Parse(SmallInput)!;
        JsonNode car = input["matrices"]!["car"]!;
        car["costs"] = car["durations"]!.DeepClone();
        car["distances"] = car["durations"]!.DeepClone();
        input["vehicles"]![0]![key] = JsonNode.Parse(value);

        var error = Assert.Throws<InvalidInputException>(() => VroomJson.Read(input));

        Assert.Equal($"vehicles[0].{path}: cannot be used together with matrices.car.costs", error.Message);
    }

    [Theory]
    [InlineData("RoutingCustomers", "5")]
    [InlineData("Vehicles", "1")]
    [InlineData("MatrixEntries", "24")]
    [InlineData("FleetEntries", "20")]
    [InlineData("FrontVisits", "5")]
    public void The_limits_of_the_contract_apply_while_reading(string setting, string max)
    {
        var limits = new Limits(name => name == setting ? max : null);

        var error = Assert.Throws<InvalidInputException>(() =>
            VroomJson.Read(File.ReadAllText(VroomJson.ExamplePath), limits)
        );

        Assert.Contains($"Rumbo:Limits:{setting}", error.Message);
    }

    [Theory]
    [InlineData("""{"vehicles": [], "jobs": []}""", true)]
    [InlineData("""{"shipments": [], "vehicles": []}""", true)]
    [InlineData("""{"shipments": [], "vehicles": [], "depots": []}""", false)]
    [InlineData("""{"customers": [], "jobs": []}""", false)]
    public void The_format_is_known_by_its_keys(string json, bool isVroom) =>
        Assert.Equal(isVroom, VroomReader.IsVroomInput(Encoding.UTF8.GetBytes(json)));

    [Fact]
    public void Vehicles_that_differ_in_nothing_that_matters_become_one_kind()
    {
        string input = $$"""
            {"vehicles": [{"id": 4, "start_index": 0, "description": "a", "skills": [1, 2], "breaks": [{"id": 1}]},
                          {"id": 5, "start_index": 0, "skills": [2], "breaks": [{"id": 1}]},
                          {"id": 18446744073709551615, "start_index": 0, "type": "van",
                           "skills": [1], "breaks": [{"id": 2}]}],
             "jobs": [{"id": 1, "location_index": 1.0, "skills": [1], "service": null}], {{VroomJson.LineMatrix}}}
            """;

        BalancedProblem problem = VroomJson.Read(input).Problem;

        Assert.Equal([("like 4", 2), ("5", 1)], problem.Vehicles.Select(kind => (kind.Id, kind.Count)));
    }

    [Theory]
    [InlineData(100, "", 2.5)]
    [InlineData(1000, "", 20.5)]
    [InlineData(300, """ "x": 0""", 1.5)]
    [InlineData(1000, """ "l": 0.25, "x": 0""", 0.25)]
    public void The_time_limit_grows_with_the_problem_unless_the_request_sets_it(
        int jobCount,
        string options,
        double seconds
    )
    {
        JsonNode input = CreateInputWithJobs(jobCount);
        input["options"] = JsonNode.Parse($"{{{options}}}");

        Options completed = VroomJson.Read(input).CompleteOptions(new Options());

        Assert.Equal(seconds, completed.TimeLimit.ToTimeSpan().TotalSeconds, tolerance: 1e-6);
    }

    [Theory]
    [InlineData(500, 3600, false)]
    [InlineData(2000, 3600, true)]
    [InlineData(500, 2_000_000_000, true)]
    public void Penalties_are_whole_and_bounded_and_a_warning_says_if_that_costs_anything(
        int jobCount,
        long longestTime,
        bool warns
    )
    {
        JsonNode input = CreateInputWithJobs(jobCount);
        input["matrices"]!["car"]!["durations"]![0]![1] = longestTime;

        VroomProblem problem = VroomJson.Read(input);

        double[] penalties = [.. problem.Problem.Customers.Select(customer => customer.Penalty)];
        Assert.All(penalties, penalty => Assert.True(double.IsInteger(penalty) && penalty > 2 * longestTime));
        Assert.True(penalties.Sum() <= 1e15 && penalties[1] > penalties[0]);
        Assert.Equal(warns, problem.Warnings.Count > 0);
    }

    private static JsonNode CreateInputWithJobs(int count)
    {
        JsonNode input = JsonNode.Parse(SmallInput)!;
        IEnumerable<JsonNode> jobs = Enumerable
            .Range(0, count)
            .Select(id => new JsonObject
            {
                ["id"] = id,
                ["location_index"] = 1,
                ["priority"] = id % 101,
            });
        input["jobs"] = new JsonArray([.. jobs]);
        return input;
    }
}
