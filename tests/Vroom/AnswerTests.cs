using System.Text.Json.Nodes;
using Rumbo.Common;

namespace Rumbo.Tests.Vroom;

public sealed class AnswerTests
{
    [Fact]
    public void Every_field_of_a_solved_random_problem_is_true_and_no_rule_is_broken()
    {
        long routeCount = 0;
        Assert.All(Enumerable.Range(1, CaseCount.AtLeast(60)), seed =>
        {
            JsonObject input = RandomVroomInput.Create(seed);

            JsonNode answer = VroomJson.Solve(input);

            AnswerAudit.Check(input, answer);
            Assert.Empty(answer["summary"]!.ListViolations());
            Assert.All(answer.Items("unassigned"), task => Assert.NotEmpty(task.Items("reasons")));
            routeCount += answer.Items("routes").Length;
        });
        Assert.True(routeCount > 60);
    }

    [Fact]
    public void Plan_mode_keeps_random_steps_and_reports_every_cause_where_it_occurs()
    {
        HashSet<string> causes = [];
        Assert.All(Enumerable.Range(1, CaseCount.AtLeast(150)), seed =>
        {
            JsonObject input = RandomVroomInput.Create(seed);
            RandomVroomInput.AddRandomSteps(input, seed);

            JsonNode answer = VroomJson.CheckSteps(input);

            AnswerAudit.Check(input, answer);
            IEnumerable<JsonNode> usedVehicles = input
                .Items("vehicles")
                .Where(vehicle => vehicle.Items("steps").Any(step => step.Text("type") != "break"));
            Assert.Equal(
                usedVehicles.Select(vehicle => Describe(vehicle["id"]!, vehicle.Items("steps"))),
                answer.Items("routes").Select(route => Describe(route["vehicle"]!, route.Items("steps")[1..^1]))
            );
            causes.UnionWith(answer["summary"]!.ListViolations().Select(text => text.Split(' ')[0]));
        });
        Assert.Equal(
            "delay load max_distance max_load max_tasks max_travel_time missing_break precedence skills",
            string.Join(' ', causes.Order())
        );

        static string Describe(JsonNode id, JsonNode[] steps) =>
            $"{id}: {string.Join(", ", steps.Select(step => $"{step["type"]} {step["id"]}"))}";
    }

    [Theory]
    [InlineData(0, 0, "2 3")]
    [InlineData(1, 0, "1")]
    [InlineData(100, 50, "2 3")]
    [InlineData(99, 49, "1")]
    public void Priority_comes_first_and_the_number_of_tasks_comes_before_cost(
        int nearPriority,
        int farPriority,
        string served
    )
    {
        string input = $$$"""
            {"vehicles": [{"id": 1, "start_index": 0, "capacity": [2], "costs": {"fixed": 4000000000}}],
             "jobs": [{"id": 1, "location_index": 0, "delivery": [2], "priority": {{{nearPriority}}}},
                      {"id": 2, "location_index": 2, "delivery": [1], "priority": {{{farPriority}}}},
                      {"id": 3, "location_index": 3, "delivery": [1], "priority": {{{farPriority}}}}],
             {{{VroomJson.LineMatrix}}}}
            """;

        JsonNode answer = VroomJson.Solve(input);

        Assert.Equal(served, string.Join(' ', answer["routes"]![0]!.Items("steps")[1..^1].Select(step => step["id"])));
    }

    [Fact]
    public void A_vehicle_without_a_window_leaves_just_in_time_for_a_task_with_a_timestamp()
    {
        string input = $$"""
            {"vehicles": [{"id": 1, "start_index": 0, "end_index": 0}],
             "jobs": [{"id": 1, "location_index": 2, "time_windows": [[1800000000, 1800000900]]}],
             {{VroomJson.LineMatrix}}}
            """;

        JsonNode route = VroomJson.Solve(input)["routes"]![0]!;

        Assert.Equal([1799999800, 1800000000, 1800000200], route.Items("steps").Select(step => step.Number("arrival")));
        Assert.Equal(400, route.Number("cost"));
    }

    [Theory]
    [InlineData("", "", "900 1000 1110", "")]
    [InlineData(""", "service_at": 1050""", "", "950 1050 1160", "")]
    [InlineData(""", "service_after": 1230""", "", "1130 1230 1340", "delay 30")]
    [InlineData("", """, "service_before": 1070""", "860 960 1070", "lead_time 40")]
    [InlineData("", """, "service_before": 400""", "190 290 400", "lead_time 1020")]
    public void Plan_mode_keeps_hard_bounds_at_the_expense_of_windows(
        string firstBound,
        string secondBound,
        string arrivals,
        string violations
    )
    {
        JsonNode route = VroomJson.CheckSteps(CreateBoundedInput(firstBound, secondBound))["routes"]![0]!;

        Assert.Equal(arrivals, string.Join(' ', route.Items("steps")[..^1].Select(step => step["arrival"])));
        Assert.Equal(violations, string.Join(' ', route.ListViolations()));
    }

    [Fact]
    public void A_hard_bound_that_cannot_be_kept_is_an_input_error()
    {
        string input = CreateBoundedInput(""", "service_at": 1000""", """, "service_before": 1100""");

        var error = Assert.Throws<InvalidInputException>(() => VroomJson.CheckSteps(input));

        Assert.Equal("vehicles[0].steps[1]: cannot start by 1100; the earliest time is 1110", error.Message);
    }

    [Fact]
    public void A_route_stays_with_the_vehicle_that_had_its_tasks_in_the_steps()
    {
        string input = $$"""
            {"vehicles": [{"id": 1, "start_index": 0},
                          {"id": 2, "start_index": 0, "steps": [{"type": "job", "id": 1}]}],
             "jobs": [{"id": 1, "location_index": 2}, {"id": 2, "location_index": 3}], {{VroomJson.LineMatrix}}}
            """;

        JsonNode route = Assert.Single(VroomJson.Solve(input).Items("routes"));

        Assert.Equal(2, route.Number("vehicle"));
    }

    private static string CreateBoundedInput(string firstBound, string secondBound) =>
        $$"""
            {"vehicles": [{"id": 1, "start_index": 0, "time_window": [500, 9000],
                           "steps": [{"type": "job", "id": 1{{firstBound}}}, {"type": "job", "id": 2{{secondBound}}}]}],
             "jobs": [{"id": 1, "location_index": 1, "service": 10, "time_windows": [[1000, 1200]]},
                      {"id": 2, "location_index": 2}], {{VroomJson.LineMatrix}}}
            """;
}
