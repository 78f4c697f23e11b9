using System.Net;
using System.Text.Json.Nodes;

namespace Rumbo.Tests.Vroom;

[Collection(nameof(RunsAlone))]
public sealed class RouteTests : IAsyncLifetime
{
    private readonly JsonNode example = JsonNode.Parse(File.ReadAllText(VroomJson.ExamplePath))!;
    private TestHost service = null!;
    private TestHost gateway = null!;

    public async ValueTask InitializeAsync()
    {
        service = await TestHost.StartServiceAsync(new Rumbo.Balanced.BalancedService());
        gateway = await TestHost.StartGatewayAsync(
            service,
            "Rumbo:ApiKeys:one=secret",
            "Rumbo:Limits:Vehicles=2",
            "Rumbo:Limits:MessageBytes=100000"
        );
        gateway.Http.DefaultRequestHeaders.Authorization = new("Bearer", "secret");
    }

    public async ValueTask DisposeAsync()
    {
        await service.DisposeAsync();
        await gateway.DisposeAsync();
    }

    [Fact]
    public async Task An_answer_can_be_sent_back_as_steps_and_plan_mode_gives_the_same_routes()
    {
        example["vehicles"]![0]!["steps"] = JsonNode.Parse("""[{"type": "job", "id": 11}]""");
        (int status, JsonNode solved) = await gateway.PostVroomAsync(example);
        foreach (JsonNode route in solved.Items("routes"))
        {
            example["vehicles"]![(int)route.Number("vehicle") - 1]!["steps"] = route["steps"]!.DeepClone();
        }

        example["options"] = new JsonObject { ["c"] = true };
        (_, JsonNode checkedPlan) = await gateway.PostVroomAsync(example);

        Assert.Equal(200, status);
        AnswerAudit.Check(example, solved);
        Assert.NotEmpty(solved.Items("routes"));
        Assert.Equal(solved["routes"]!.ToJsonString(), checkedPlan["routes"]!.ToJsonString());
        Assert.Contains(
            "rumbo_solves_total{family=\"balanced\",method=\"auto\"",
            await gateway.Http.GetStringAsync("/metrics")
        );
    }

    [Fact]
    public async Task Plan_mode_without_steps_leaves_every_task_unassigned()
    {
        example["options"] = new JsonObject { ["c"] = true };

        (_, JsonNode answer) = await gateway.PostVroomAsync(example);

        AnswerAudit.Check(example, answer);
        Assert.Equal(6, answer.Items("unassigned").Length);
    }

    [Theory]
    [InlineData("", 400, 2, "must be a JSON object")]
    [InlineData("""{"jobs": []}""", 400, 2, "vehicles: must have at least one")]
    [InlineData("""{"vehicles": [{"id": 1}, {"id": 2}, {"id": 3}]}""", 413, 4, "Rumbo:Limits:Vehicles")]
    [InlineData(
        """{"vehicles": [{"id": 1, "start": [2, 48]}], "jobs": [{"id": 1, "location": [2.1, 48]}]}""",
        500,
        3,
        "engine"
    )]
    public async Task An_error_has_the_status_and_the_code_of_vroom_express(
        string body,
        int status,
        int code,
        string text
    )
    {
        (int actualStatus, JsonNode error) = await gateway.PostVroomAsync(body);

        Assert.Equal((status, code), (actualStatus, error.Number("code")));
        Assert.Contains(text, error.Text("error"));
    }

    [Fact]
    public async Task A_body_past_the_limit_is_too_large()
    {
        (int status, JsonNode error) = await gateway.PostVroomAsync(new string(' ', 100_001));

        Assert.Equal((413, 4), (status, error.Number("code")));
    }

    [Fact]
    public async Task Steps_that_break_a_rule_are_an_input_error_when_solving()
    {
        example["vehicles"]![1]!["steps"] = JsonNode.Parse("""[{"type": "job", "id": 11}]""");

        (int status, JsonNode error) = await gateway.PostVroomAsync(example);

        Assert.Equal((400, 2), (status, error.Number("code")));
        Assert.Contains("job 11", error.Text("error"));
    }

    [Fact]
    public async Task Solving_needs_a_key_and_the_health_route_follows_the_service_without_one()
    {
        gateway.Http.DefaultRequestHeaders.Authorization = null;

        (int status, JsonNode error) = await gateway.PostVroomAsync(example);

        Assert.Equal((401, 2), (status, error.Number("code")));
        await WaitForHealthAsync(HttpStatusCode.OK);
        await service.StopAsync();
        await WaitForHealthAsync(HttpStatusCode.InternalServerError);
    }

    [Fact]
    public async Task A_solve_stops_when_its_caller_hangs_up()
    {
        example["options"] = new JsonObject { ["l"] = 3600, ["t"] = 1 };
        using var hangUp = new CancellationTokenSource();
        using var body = new StringContent($"{example}");
        Task posting = gateway.Http.PostAsync("/vroom/", body, hangUp.Token);
        await service.WaitForMetricAsync("rumbo_solves_running{family=\"balanced\"} 1");

        await hangUp.CancelAsync();

        await Assert.ThrowsAnyAsync<OperationCanceledException>(() => posting);
        await service.WaitForMetricAsync("rumbo_solves_running{family=\"balanced\"} 0");
    }

    [Fact]
    public async Task The_dashboard_reads_an_upload_and_the_OpenAPI_document_has_the_routes()
    {
        example["options"] = new JsonObject { ["l"] = 1 };
        using var form = new MultipartFormDataContent { { new StringContent($"{example}"), "file", "day.txt" } };

        using HttpResponseMessage response = await gateway.Http.PostAsync("/dashboard/balanced/problem", form);
        JsonNode paths = JsonNode.Parse(await gateway.Http.GetStringAsync("/openapi.json"))!["paths"]!;

        JsonNode upload = JsonNode.Parse(await response.Content.ReadAsStringAsync())!;
        Assert.Equal(6, upload["problem"]!.Items("customers").Length);
        Assert.Contains("options are left out", $"{Assert.Single(upload.Items("warnings"))}");
        Assert.NotNull(paths["/vroom"]!["post"]);
        Assert.NotNull(paths["/vroom/health"]!["get"]);
    }

    private Task WaitForHealthAsync(HttpStatusCode expected) =>
        TestHost.EventuallyAsync(async () =>
        {
            using HttpResponseMessage response = await gateway.Http.GetAsync("/vroom/health");
            return response.StatusCode == expected;
        });
}
