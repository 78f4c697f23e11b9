using System.Text.Json.Nodes;

namespace Rumbo.Tests.Vroom;

/// <summary>
/// Recomputes every field of an answer from the JSON of its input, by the rules of VROOM's documentation. It shares no
/// code with the product. It takes only the order of the steps and their waiting from the answer.
/// </summary>
internal sealed class AnswerAudit
{
    private static readonly string[] SummedKeys = ["cost", "setup", "service", "duration", "waiting_time", "priority"];
    private static readonly string[] AmountKeys = ["delivery", "amount", "pickup"];

    private readonly JsonNode input;
    private readonly JsonNode route;
    private readonly JsonNode vehicle;
    private readonly JsonNode matrices;
    private readonly JsonNode[] steps;
    private readonly long[] zero;

    private AnswerAudit(JsonNode input, JsonNode route)
    {
        this.input = input;
        this.route = route;
        vehicle = input.Items("vehicles").Single(entry => entry.Number("id") == route.Number("vehicle"));
        matrices = input["matrices"]![vehicle.Text("profile") ?? "car"]!;
        steps = route.Items("steps");
        zero = new long[vehicle.Numbers("capacity").Length];
    }

    private JsonNode[] TaskSteps => [.. steps.Where(IsTask)];

    public static void Check(JsonNode input, JsonNode answer)
    {
        JsonNode summary = answer["summary"]!;
        JsonNode[] routes = answer.Items("routes");
        JsonNode[] unassigned = answer.Items("unassigned");
        Assert.Equal(0, answer.Number("code"));
        Assert.Equal(routes.Length, summary.Number("routes"));
        Assert.Equal(unassigned.Length, summary.Number("unassigned"));
        Assert.Equal(
            ["loading", "solving", "routing"],
            summary["computing_times"]!.AsObject().Select(pair => pair.Key)
        );
        Assert.Distinct(routes.Select(route => route.Number("vehicle")));
        Assert.All(routes, route => new AnswerAudit(input, route).CheckRoute());

        long[] zero = new long[input.Items("vehicles")[0].Numbers("capacity").Length];
        bool hasDistances = input["matrices"]!["car"]!["distances"] is not null;
        Assert.All(SummedKeys, key => Assert.Equal(routes.Sum(route => route.Number(key)), summary.Number(key)));
        Assert.All(AmountKeys, key =>
            Assert.Equal(Sum(zero, routes.Select(route => route.Numbers(key))), summary.Numbers(key))
        );
        Assert.Equal(hasDistances ? routes.Sum(route => route.Number("distance")) : null, summary.Find("distance"));
        Assert.Equal(Merge(routes.SelectMany(route => route.ListViolations())), summary.ListViolations());

        JsonNode[] listed = [.. routes.SelectMany(route => route.Items("steps")).Where(IsTask), .. unassigned];
        Assert.Equal(input.ListTasks().Count(), listed.Length);
        Assert.Distinct(listed.Select(entry => (entry.Text("type"), entry.Number("id"))));
        foreach (JsonNode entry in listed)
        {
            JsonNode task = FindTask(input, entry).Task;
            Assert.Equal(task.Text("description"), entry.Text("description"));
            CheckPlace(entry, task, "location");
        }
    }

    private static bool IsTask(JsonNode step) => step.Text("type") is "job" or "pickup" or "delivery";

    private static (string Type, JsonNode Task, JsonNode Owner) FindTask(JsonNode input, JsonNode step) =>
        input.ListTasks().Single(task => task.Type == step.Text("type") && task.Task.Number("id") == step.Number("id"));

    private static long[] Sum(long[] start, IEnumerable<long[]> amounts, int sign = 1) =>
        [.. start.Select((value, kind) => value + (sign * amounts.Sum(amount => amount.ElementAtOrDefault(kind))))];

    private static string[] Merge(IEnumerable<string> violations) =>
        [
            .. violations
                .Select(text => text.Split(' '))
                .GroupBy(words => words[0])
                .Select(cause =>
                    cause.First().Length == 1 ? cause.Key : $"{cause.Key} {cause.Sum(words => long.Parse(words[1]))}"
                )
                .Order(),
        ];

    private static void CheckPlace(JsonNode step, JsonNode owner, string key)
    {
        Assert.Equal(owner.Find($"{key}_index"), step.Find("location_index"));
        Assert.Equal(owner[key]?.ToJsonString(), step["location"]?.ToJsonString());
    }

    private void CheckRoute()
    {
        Assert.Equal(vehicle.Text("description"), route.Text("description"));
        Assert.Equal(("start", "end"), (steps[0].Text("type"), steps[^1].Text("type")));
        CheckEnd(steps[0], "start", TaskSteps[0]);
        CheckEnd(steps[^1], "end", TaskSteps[^1]);
        CheckWork();
        CheckLoads();
        CheckTravel();
        Assert.All(steps, step => Assert.Equal(ListViolations(step).Order(), step.ListViolations()));

        bool missesBreak = steps.Count(step => step.Text("type") == "break") < vehicle.Items("breaks").Length;
        IEnumerable<string> violations = steps.SelectMany(step => step.ListViolations());
        Assert.Equal(Merge(missesBreak ? violations.Append("missing_break") : violations), route.ListViolations());
        Assert.All(["setup", "service", "waiting_time"], key =>
            Assert.Equal(steps.Sum(step => step.Number(key)), route.Number(key))
        );
        Assert.Equal(
            TaskSteps.Sum(step => FindTask(input, step).Owner.Find("priority") ?? 0),
            route.Number("priority")
        );
    }

    private void CheckEnd(JsonNode step, string key, JsonNode nearestTask)
    {
        bool isOpen = vehicle[$"{key}_index"] is null;
        CheckPlace(step, isOpen ? nearestTask : vehicle, isOpen ? "location" : key);
        Assert.Null(step["id"]);
        Assert.Equal((0, 0, 0), (step.Number("setup"), step.Number("service"), step.Number("waiting_time")));
    }

    private JsonNode FindSource(JsonNode step) =>
        IsTask(step)
            ? FindTask(input, step).Task
            : vehicle.Items("breaks").Single(entry => entry.Number("id") == step.Number("id"));

    private void CheckWork()
    {
        long? place = vehicle.Find("start_index");
        string type = vehicle.Text("type") ?? "";
        foreach (JsonNode step in steps[1..^1])
        {
            JsonNode source = FindSource(step);
            long setup = source["setup_per_type"].Find(type) ?? source.Find("setup") ?? 0;
            Assert.Equal(source.Find("location_index") == place ? 0 : setup, step.Number("setup"));
            Assert.Equal(source["service_per_type"].Find(type) ?? source.Find("service") ?? 0, step.Number("service"));
            Assert.Equal(source.Text("description"), step.Text("description"));
            Assert.Equal(IsTask(step) ? step.Number("id") : null, step.Find("job"));
            place = source.Find("location_index") ?? place;

            // A vehicle waits only until the next window opens.
            long arrival = step.Number("arrival");
            long? opening = source
                .Items("time_windows")
                .Where(window => window[1]!.ToInteger() >= arrival)
                .Min(window => window[0]?.ToInteger());
            Assert.Equal(Math.Max(0, opening - arrival ?? 0), step.Number("waiting_time"));
        }
    }

    private long[] GetAmount(JsonNode step, string direction)
    {
        if (step.Text("type") == "job")
        {
            return FindSource(step).Numbers(direction);
        }

        return step.Text("type") == direction ? FindTask(input, step).Owner.Numbers("amount") : [];
    }

    private void CheckLoads()
    {
        long[] load = Sum(
            zero,
            steps.Where(step => step.Text("type") == "job").Select(step => GetAmount(step, "delivery"))
        );
        foreach (JsonNode step in steps)
        {
            load = Sum(Sum(load, [GetAmount(step, "pickup")]), [GetAmount(step, "delivery")], sign: -1);
            Assert.Equal(load, step.Numbers("load"));
        }

        Assert.Equal(Sum(zero, steps.Select(step => GetAmount(step, "delivery"))), route.Numbers("delivery"));
        Assert.Equal(Sum(zero, steps.Select(step => GetAmount(step, "pickup"))), route.Numbers("pickup"));
        Assert.Equal(route.Numbers("delivery"), route.Numbers("amount"));
    }

    private void CheckTravel()
    {
        double slowness =
            Math.Round(100 / ((double?)vehicle["speed_factor"] ?? 1), MidpointRounding.AwayFromZero) / 100;
        long matrixCost = 0;
        JsonNode legStart = steps[0];
        Assert.Equal(0, legStart.Number("duration"));
        foreach ((JsonNode previous, JsonNode step) in steps.Zip(steps.Skip(1)))
        {
            long departure =
                previous.Number("arrival")
                + previous.Number("waiting_time")
                + previous.Number("setup")
                + previous.Number("service");
            long driven = step.Number("duration") - previous.Number("duration");
            Assert.Equal(departure + driven, step.Number("arrival"));
            Assert.True(driven >= 0 && !(step.Find("distance") < previous.Find("distance")));
            if (step.Text("type") == "break")
            {
                continue;
            }

            // Times are cut to whole seconds, so with a speed factor each part of a leg may be off by less than one.
            long? LookUp(string key) =>
                matrices[key]
                    ?[(int)legStart.Number("location_index")]![(int)step.Number("location_index")]!.ToInteger();
            double tolerance = double.IsInteger(slowness)
                ? 0
                : Array.IndexOf(steps, step) - Array.IndexOf(steps, legStart);
            Assert.Equal(
                slowness * LookUp("durations")!.Value,
                step.Number("duration") - legStart.Number("duration"),
                tolerance
            );
            Assert.Equal(LookUp("distances"), step.Find("distance") - legStart.Find("distance"));
            matrixCost += LookUp("costs") ?? 0;
            legStart = step;
        }

        Assert.Equal(steps[^1].Number("duration"), route.Number("duration"));
        Assert.Equal(steps[^1].Find("distance"), route.Find("distance"));

        JsonNode? costs = vehicle["costs"];
        decimal timeCost = route.Number("duration") * (costs.Find("per_hour") ?? 3600) / 3600m;
        decimal distanceCost = (route.Find("distance") * costs.Find("per_km") ?? 0) / 1000m;
        long travelCost = matrices["costs"] is null ? (long)(timeCost + distanceCost + 0.5m) : matrixCost;
        long taskCost = (route.Number("setup") + route.Number("service")) * (costs.Find("per_task_hour") ?? 0) / 3600;
        Assert.Equal((costs.Find("fixed") ?? 0) + travelCost + taskCost, route.Number("cost"));
    }

    private IEnumerable<string> ListViolations(JsonNode step)
    {
        bool IsOver(JsonNode owner, string key) =>
            step.Numbers("load").Zip(owner.Numbers(key)).Any(pair => pair.First > pair.Second);

        string type = step.Text("type")!;
        long start = step.Number("arrival") + step.Number("waiting_time");
        long[] shift = vehicle.Numbers("time_window");
        long? deadline = type is "start" or "end"
            ? vehicle["time_window"]?[1]!.ToInteger()
            : FindSource(step).Items("time_windows").Max(window => window[1]?.ToInteger());
        Assert.True(shift.Length == 0 || start >= shift[0]);

        Dictionary<string, bool> causes = new()
        {
            [$"delay {start - deadline}"] = type != "start" && start > deadline,
            ["load"] = IsOver(vehicle, "capacity"),
            ["max_travel_time"] = step.Number("duration") > vehicle.Find("max_travel_time"),
            ["max_distance"] = step.Find("distance") > vehicle.Find("max_distance"),
            ["max_load"] = type == "break" && IsOver(FindSource(step), "max_load"),
            ["max_tasks"] = IsTask(step) && Array.IndexOf(TaskSteps, step) >= vehicle.Find("max_tasks"),
            ["skills"] =
                IsTask(step) && FindTask(input, step).Owner.Numbers("skills").Except(vehicle.Numbers("skills")).Any(),
            ["precedence"] = type is "pickup" or "delivery" && !IsCarried(FindTask(input, step).Owner),
        };
        return causes.Where(cause => cause.Value).Select(cause => cause.Key);
    }

    private bool IsCarried(JsonNode shipment) =>
        TaskSteps
            .Where(step => FindTask(input, step).Owner == shipment)
            .Select(step => step.Text("type"))
            .SequenceEqual(["pickup", "delivery"]);
}
