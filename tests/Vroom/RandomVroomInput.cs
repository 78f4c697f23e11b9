using System.Text.Json.Nodes;

namespace Rumbo.Tests.Vroom;

/// <summary>Creates a small seeded VROOM input that uses a random mix of all the keys.</summary>
internal sealed class RandomVroomInput
{
    private const int PlaceCount = 6;

    private readonly Random random;
    private readonly int amountLength;
    private readonly long origin;
    private readonly bool hasDistances;

    private RandomVroomInput(int seed)
    {
        random = new Random(seed);
        amountLength = random.Next(3);
        origin = random.Next(2) * 1_700_000_000L;
        hasDistances = random.Next(2) == 0;
    }

    public static JsonObject Create(int seed) => new RandomVroomInput(seed).Create();

    /// <summary>
    /// Deals most tasks and breaks out to the vehicles in a random order, whatever rules that breaks.
    /// </summary>
    public static void AddRandomSteps(JsonObject input, int seed)
    {
        var random = new Random(seed);
        JsonNode[] vehicles = input.Items("vehicles");
        ILookup<int, (string Type, JsonNode Task, JsonNode Owner)> tasksByVehicle = input
            .ListTasks()
            .ToLookup(_ => random.Next(vehicles.Length + 1));
        foreach ((int index, JsonNode vehicle) in vehicles.Index())
        {
            JsonNode[] steps =
            [
                .. tasksByVehicle[index].Select(task => CreateStep(task.Type, task.Task)),
                .. vehicle.Items("breaks").Where(_ => random.Next(4) > 0).Select(entry => CreateStep("break", entry)),
            ];
            random.Shuffle(steps);
            vehicle["steps"] = new JsonArray(steps);
        }

        static JsonObject CreateStep(string type, JsonNode item) =>
            new() { ["type"] = type, ["id"] = item.Number("id") };
    }

    private static JsonArray CreateList(int count, Func<int, JsonNode> create) =>
        [.. Enumerable.Range(0, count).Select(create)];

    private JsonObject Create()
    {
        JsonArray vehicles = CreateList(random.Next(1, 4), CreateVehicle);
        JsonNode twin = vehicles[0]!.DeepClone();
        twin["id"] = 5_000_000_000;
        twin["description"] = "twin";
        vehicles.Add(twin);

        JsonObject tolls = CreateProfile();
        tolls["costs"] = CreateMatrix(50);
        return new JsonObject
        {
            ["matrices"] = new JsonObject
            {
                ["car"] = CreateProfile(),
                ["bike"] = CreateProfile(),
                ["tolls"] = tolls,
            },
            ["shipments"] = CreateList(random.Next(3), CreateShipment),
            ["jobs"] = CreateList(random.Next(1, 8), CreateJob),
            ["vehicles"] = vehicles,
        };
    }

    private JsonObject CreateProfile()
    {
        var profile = new JsonObject { ["durations"] = CreateMatrix(900) };
        if (hasDistances)
        {
            profile["distances"] = CreateMatrix(9000);
        }

        return profile;
    }

    private JsonArray CreateMatrix(int max) =>
        CreateList(PlaceCount, row => CreateList(PlaceCount, column => row == column ? 0 : random.Next(1, max)));

    private JsonObject CreateVehicle(int index)
    {
        string profile = new[] { "car", "bike", "tolls" }[random.Next(3)];
        var costs = new JsonObject();
        var vehicle = new JsonObject
        {
            ["id"] = 10 - index,
            ["profile"] = profile,
            ["costs"] = costs,
            ["capacity"] = CreateAmount(4, 15),
        };
        int ends = random.Next(4);
        if (ends != 0)
        {
            SetPlace(vehicle, "start");
        }

        if (ends != 1)
        {
            SetPlace(vehicle, "end");
        }

        Maybe(vehicle, "description", $"vehicle <{index}>");
        Maybe(vehicle, "skills", new JsonArray(1, random.Next(2, 4)));
        Maybe(vehicle, "type", random.Next(2) == 0 ? "van" : "lorry");
        Maybe(vehicle, "time_window", new JsonArray(origin + random.Next(1000), origin + random.Next(5000, 12000)));
        Maybe(vehicle, "breaks", CreateList(random.Next(1, 3), CreateBreak));
        Maybe(vehicle, "speed_factor", random.Next(50, 200) / 100.0);
        Maybe(vehicle, "max_tasks", random.Next(6));
        Maybe(vehicle, "max_travel_time", random.Next(1000, 4000));
        Maybe(costs, "fixed", random.Next(2000));
        Maybe(costs, "per_task_hour", random.Next(5000));
        if (profile != "tolls")
        {
            Maybe(costs, "per_hour", random.Next(9000));
        }

        if (profile != "tolls" && hasDistances)
        {
            Maybe(costs, "per_km", random.Next(300));
            Maybe(vehicle, "max_distance", random.Next(10_000, 40_000));
        }

        return vehicle;
    }

    private JsonObject CreateBreak(int index)
    {
        var driverBreak = new JsonObject { ["id"] = 7 + index, ["service"] = random.Next(600) };
        Maybe(driverBreak, "time_windows", CreateWindows());
        Maybe(driverBreak, "description", "rest");
        Maybe(driverBreak, "max_load", CreateAmount(0, 10));
        return driverBreak;
    }

    private JsonObject CreateJob(int index)
    {
        JsonObject job = CreateTask(index);
        Maybe(job, "delivery", CreateAmount(0, 6));
        Maybe(job, "pickup", CreateAmount(0, 6));
        AddSkillsAndPriority(job);
        return job;
    }

    private JsonObject CreateShipment(int index)
    {
        var shipment = new JsonObject { ["pickup"] = CreateTask(index), ["delivery"] = CreateTask(index) };
        Maybe(shipment, "amount", CreateAmount(0, 6));
        AddSkillsAndPriority(shipment);
        return shipment;
    }

    private void AddSkillsAndPriority(JsonObject owner)
    {
        Maybe(owner, "priority", random.Next(101));
        if (random.Next(4) == 0)
        {
            owner["skills"] = new JsonArray(random.Next(1, 4));
        }
    }

    private JsonObject CreateTask(int id)
    {
        var task = new JsonObject { ["id"] = id };
        SetPlace(task, "location");
        Maybe(task, "description", $"task \"{id}\" é");
        Maybe(task, "setup", random.Next(200));
        Maybe(task, "service", random.Next(500));
        Maybe(task, "setup_per_type", new JsonObject { ["van"] = random.Next(200), ["boat"] = 1 });
        Maybe(task, "service_per_type", new JsonObject { ["lorry"] = random.Next(500) });
        Maybe(task, "time_windows", CreateWindows());
        return task;
    }

    private void SetPlace(JsonObject owner, string key)
    {
        int index = random.Next(PlaceCount);
        owner[$"{key}_index"] = index;
        Maybe(owner, key, new JsonArray(index + 0.25, 40.5));
    }

    /// <summary>The later window comes first, because the order must not matter.</summary>
    private JsonArray CreateWindows() => CreateList(random.Next(1, 3), index =>
        {
            long start = origin + (4000 * (1 - index)) + random.Next(2000);
            return new JsonArray(start, start + random.Next(2000));
        });

    private JsonArray CreateAmount(int min, int max) => CreateList(amountLength, _ => random.Next(min, max));

    private void Maybe(JsonObject owner, string key, JsonNode value)
    {
        if (random.Next(2) == 0)
        {
            owner[key] = value;
        }
    }
}
