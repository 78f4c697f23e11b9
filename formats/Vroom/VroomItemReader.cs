using System.Text.Json;
using Rumbo.Common;

namespace Rumbo.Formats.Vroom;

/// <summary>Reads the jobs, shipments, vehicles and options of a VROOM input, one at a time.</summary>
internal sealed class VroomItemReader
{
    private const int MaxPriority = 100;
    private const double MaxSpeedFactor = 5;

    // VROOM keeps two decimals of a factor. This lower end only keeps the scaled times within range.
    private const double MinSpeedFactor = 0.001;

    private static readonly string[] TaskKeys =
    [
        "id",
        "description",
        "location",
        "location_index",
        "setup",
        "service",
        "setup_per_type",
        "service_per_type",
        "time_windows",
    ];

    private static readonly string[] JobKeys = [.. TaskKeys, "delivery", "pickup", "amount", "skills", "priority"];
    private static readonly string[] ShipmentKeys = ["pickup", "delivery", "amount", "skills", "priority"];

    private static readonly string[] VehicleKeys =
    [
        "id",
        "profile",
        "description",
        "start",
        "start_index",
        "end",
        "end_index",
        "capacity",
        "costs",
        "skills",
        "type",
        "time_window",
        "breaks",
        "speed_factor",
        "max_tasks",
        "max_travel_time",
        "max_distance",
        "steps",
    ];

    private static readonly string[] CostKeys = ["fixed", "per_hour", "per_task_hour", "per_km"];
    private static readonly string[] BreakKeys = ["id", "time_windows", "service", "description", "max_load"];
    private static readonly string[] OptionKeys = ["c", "g", "l", "t", "x"];

    // After the keys of a step in an input come those of a step in an answer, which clients often send back whole.
    private static readonly string[] StepKeys =
    [
        "type",
        "id",
        "service_at",
        "service_after",
        "service_before",
        "arrival",
        "duration",
        "setup",
        "service",
        "waiting_time",
        "violations",
        "description",
        "location",
        "location_index",
        "job",
        "load",
        "distance",
    ];

    private (string Path, int Length)? firstAmount;

    /// <summary>The length that all capacities and amounts so far have.</summary>
    public int AmountLength => firstAmount?.Length ?? 0;

    public static VroomOptions ReadOptions(JsonElement element, string path)
    {
        var options = new VroomObject(element, path, OptionKeys);
        double? seconds = options.GetNumber("l");
        if (seconds <= 0)
        {
            throw options.CreateError("l", $"must be more than 0 seconds, not {seconds}");
        }

        return new VroomOptions
        {
            ChecksPlan = options.GetSwitch("c"),
            WantsGeometry = options.GetSwitch("g"),
            TimeLimitSeconds = seconds,
            Threads = (int?)options.GetWholeNumber("t", int.MaxValue),
            Exploration = (int?)options.GetWholeNumber("x", VroomOptions.MaxExploration),
        };
    }

    public static PlannedStep ReadStep(JsonElement element, string path)
    {
        var step = new VroomObject(element, path, StepKeys);
        string type = step.GetText("type");
        if (!StepTypes.All.Contains(type))
        {
            string types = string.Join(", ", StepTypes.All);
            throw step.CreateError("type", $"must be one of {types}, not {MessageText.Quote(type)}");
        }

        long? at = step.GetWholeNumber("service_at");
        long? after = new[] { at, step.GetWholeNumber("service_after") }.Max();
        long? before = new[] { at, step.GetWholeNumber("service_before") }.Min();
        if (after > before)
        {
            throw ValidationErrors.CreateException(path, $"cannot start both after {after} and before {before}");
        }

        ulong id = type is StepTypes.Start or StepTypes.End ? 0 : step.GetId();
        return new PlannedStep(path, type, id, after, before);
    }

    public VroomTask ReadJob(JsonElement element, string path)
    {
        var job = new VroomObject(element, path, JobKeys);
        if (job.Has("amount") && (job.Has("delivery") || job.Has("pickup")))
        {
            throw job.CreateError("amount", "is the old name of delivery, and cannot stand beside delivery or pickup");
        }

        return ReadTask(job, StepTypes.Job, job) with
        {
            Delivery = ReadAmount(job, job.Has("amount") ? "amount" : "delivery") ?? [],
            Pickup = ReadAmount(job, "pickup") ?? [],
        };
    }

    public VroomShipment ReadShipment(JsonElement element, string path, int index)
    {
        var shipment = new VroomObject(element, path, ShipmentKeys);
        long[] amount = ReadAmount(shipment, "amount") ?? [];
        VroomTask pickup = ReadEnd(StepTypes.Pickup) with { Pickup = amount };
        VroomTask delivery = ReadEnd(StepTypes.Delivery) with { Delivery = amount };
        return new VroomShipment(pickup, delivery);

        VroomTask ReadEnd(string type)
        {
            VroomObject end = shipment.GetObject(type, TaskKeys) ?? throw shipment.CreateError(type, "is required");
            return ReadTask(end, type, shipment) with { ShipmentIndex = index };
        }
    }

    public VroomVehicle ReadVehicle(JsonElement element, string path)
    {
        var vehicle = new VroomObject(element, path, VehicleKeys);
        double speedFactor = vehicle.GetNumber("speed_factor") ?? 1;
        if (speedFactor is < MinSpeedFactor or > MaxSpeedFactor)
        {
            string range = $"from {MinSpeedFactor} to {MaxSpeedFactor}";
            throw vehicle.CreateError("speed_factor", $"must be {range}, not {speedFactor}");
        }

        long[] capacity = vehicle.GetWholeNumbers("capacity") ?? [];
        CheckAmountLength(vehicle.PathOf("capacity"), capacity.Length);

        string profile = vehicle.GetText("profile");
        return new VroomVehicle
        {
            Path = path,
            Id = vehicle.GetId(),
            Description = vehicle.GetText("description"),
            Profile = profile == "" ? VroomInput.DefaultProfile : profile,
            Type = vehicle.GetText("type"),
            Start = vehicle.GetPlace("start"),
            End = vehicle.GetPlace("end"),
            Capacity = capacity,
            Skills = [.. vehicle.GetWholeNumbers("skills") ?? []],
            Window = vehicle.Get<VroomWindow?>("time_window", (value, key) => VroomObject.ToWindow(value, key)),
            Breaks = vehicle.GetList("breaks", ReadBreak) ?? [],
            Costs = ReadCosts(vehicle.GetObject("costs", CostKeys)),
            SpeedFactor = speedFactor,
            MaxTasks = vehicle.GetWholeNumber("max_tasks"),
            MaxTravelTime = vehicle.GetWholeNumber("max_travel_time"),
            MaxDistance = vehicle.GetWholeNumber("max_distance"),
            Steps = vehicle.GetList("steps", ReadStep) ?? [],
        };
    }

    /// <summary>Reads a task without its amounts. The owner is the job itself, or the task's shipment.</summary>
    private static VroomTask ReadTask(VroomObject task, string type, VroomObject owner)
    {
        ulong id = task.GetId();
        VroomPlace place = task.GetPlace("location")
            ?? throw ValidationErrors.CreateException(task.Path, "needs a location or a location_index");
        return new VroomTask(task.Path, type, id, place)
        {
            Description = task.GetText("description"),
            Setup = task.GetWholeNumber("setup") ?? 0,
            Service = task.GetWholeNumber("service") ?? 0,
            SetupPerType = ReadTimesPerType(task, "setup_per_type"),
            ServicePerType = ReadTimesPerType(task, "service_per_type"),
            Windows = ReadWindows(task),
            Skills = owner.GetWholeNumbers("skills") ?? [],
            Priority = (int)(owner.GetWholeNumber("priority", MaxPriority) ?? 0),
        };
    }

    private static Dictionary<string, long> ReadTimesPerType(VroomObject task, string key)
    {
        if (task.GetObject(key, keys: null) is not { } times)
        {
            return [];
        }

        return times.Has("")
            ? throw task.CreateError(key, "has a type without a name")
            : times.Keys.ToDictionary(type => type, type => times.GetWholeNumber(type)!.Value);
    }

    private static VroomWindow[] ReadWindows(VroomObject owner)
    {
        const string Key = "time_windows";
        if (owner.GetList(Key, VroomObject.ToWindow) is not { } windows)
        {
            return [];
        }

        if (windows.Length == 0)
        {
            throw owner.CreateError(Key, "is empty; leave it out if any time will do");
        }

        VroomWindow[] sorted = [.. windows.OrderBy(window => window.Start)];
        bool overlap = sorted.Zip(sorted.Skip(1)).Any(pair => pair.Second.Start <= pair.First.End);
        return overlap ? throw owner.CreateError(Key, "has windows that overlap or touch") : sorted;
    }

    private static VroomCosts ReadCosts(VroomObject? costs) =>
        new(
            costs?.GetWholeNumber("fixed") ?? VroomCosts.Default.Fixed,
            costs?.GetWholeNumber("per_hour") ?? VroomCosts.Default.PerHour,
            costs?.GetWholeNumber("per_task_hour") ?? VroomCosts.Default.PerTaskHour,
            costs?.GetWholeNumber("per_km") ?? VroomCosts.Default.PerKm
        );

    private VroomBreak ReadBreak(JsonElement element, string path)
    {
        var driverBreak = new VroomObject(element, path, BreakKeys);
        return new VroomBreak(
            driverBreak.GetId(),
            driverBreak.GetText("description"),
            driverBreak.GetWholeNumber("service") ?? 0,
            ReadWindows(driverBreak),
            ReadAmount(driverBreak, "max_load")
        );
    }

    private long[]? ReadAmount(VroomObject owner, string key)
    {
        long[]? amount = owner.GetWholeNumbers(key);
        if (amount is not null)
        {
            CheckAmountLength(owner.PathOf(key), amount.Length);
        }

        return amount;
    }

    private void CheckAmountLength(string path, int length)
    {
        firstAmount ??= (path, length);
        if (length != AmountLength)
        {
            throw ValidationErrors.CreateException(
                path,
                $"has {MessageText.Pluralise(length, "number")}, but {firstAmount.Value.Path} has {AmountLength}; "
                    + "every vehicle's capacity and every amount must have the same length"
            );
        }
    }
}
