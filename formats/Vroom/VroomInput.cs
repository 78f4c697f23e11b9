namespace Rumbo.Formats.Vroom;

/// <summary>
/// A request in the JSON format of the VROOM solver, version 1.15, as it was written. Times are in seconds and
/// distances are in metres. Each part keeps its JSON path, so that an error can name it.
/// </summary>
internal sealed class VroomInput
{
    public const string DefaultProfile = "car";

    public List<VroomVehicle> Vehicles { get; } = [];

    public List<VroomTask> Jobs { get; } = [];

    public List<VroomShipment> Shipments { get; } = [];

    /// <summary>The custom matrices, by the name of their profile.</summary>
    public Dictionary<string, VroomMatrices> Matrices { get; } = [];

    public VroomOptions Options { get; set; } = new();

    /// <summary>The number of entries that every capacity and amount has.</summary>
    public int AmountLength { get; set; }

    /// <summary>The jobs, followed by the pickup and the delivery of each shipment.</summary>
    public IEnumerable<VroomTask> Tasks =>
        Jobs.Concat(Shipments.SelectMany(shipment => new[] { shipment.Pickup, shipment.Delivery }));

    public int TaskCount => Jobs.Count + (2 * Shipments.Count);

    public IEnumerable<VroomPlace> Places =>
        Vehicles
            .SelectMany(vehicle => new[] { vehicle.Start, vehicle.End })
            .OfType<VroomPlace>()
            .Concat(Tasks.Select(task => task.Place));

    /// <summary>Whether a vehicle's distances are known, from a matrix or from the roads.</summary>
    public bool HasDistances(VroomVehicle vehicle) =>
        !Matrices.TryGetValue(vehicle.Profile, out VroomMatrices? matrices) || matrices.Distances.Count > 0;
}

/// <summary>The factors between the units that VROOM uses.</summary>
internal static class VroomUnits
{
    /// <summary>VROOM computes with whole hundredths of a second, which are called ticks here.</summary>
    public const int TicksPerSecond = 100;

    public const double SecondsPerHour = 3600;
    public const double MetresPerKilometre = 1000;

    public static double Round(double value) => Math.Round(value, MidpointRounding.AwayFromZero);
}

/// <summary>The values of the key <c>type</c> in a step.</summary>
internal static class StepTypes
{
    public const string Start = "start";
    public const string Job = "job";
    public const string Pickup = "pickup";
    public const string Delivery = "delivery";
    public const string Break = "break";
    public const string End = "end";

    public static readonly string[] All = [Start, Job, Pickup, Delivery, Break, End];
}

/// <summary>A pair of coordinates, in VROOM's order.</summary>
internal readonly record struct LonLat(double Longitude, double Latitude)
{
    /// <summary>Beside a matrix, coordinates are only returned to the caller, and are often x and y.</summary>
    public bool IsOnEarth => Math.Abs(Longitude) <= 180 && Math.Abs(Latitude) <= 90;
}

/// <summary>A time window in seconds. Both ends belong to it.</summary>
internal readonly record struct VroomWindow(long Start, long End);

/// <summary>A place, which has a row in the matrices, coordinates, or both.</summary>
/// <param name="Path">The path of the coordinates' key. That of the index adds <c>_index</c> to it.</param>
/// <param name="Index">The row and column in the matrices.</param>
/// <param name="Coordinates">The position.</param>
internal sealed record VroomPlace(string Path, int? Index, LonLat? Coordinates);

/// <summary>A job, or one end of a shipment. An amount that is empty is zero in every entry.</summary>
internal sealed record VroomTask(string Path, string Type, ulong Id, VroomPlace Place)
{
    /// <summary>
    /// The id of the task's customer. It has the type too, because ids are unique only within a type.
    /// </summary>
    public string Name => $"{Type} {Id}";

    public string Description { get; init; } = "";

    public long Setup { get; init; }

    public long Service { get; init; }

    public Dictionary<string, long> SetupPerType { get; init; } = [];

    public Dictionary<string, long> ServicePerType { get; init; } = [];

    /// <summary>The windows in order of time. There are none if the task may start at any time.</summary>
    public VroomWindow[] Windows { get; init; } = [];

    public long[] Delivery { get; init; } = [];

    public long[] Pickup { get; init; } = [];

    public long[] Skills { get; init; } = [];

    public int Priority { get; init; }

    /// <summary>The position of the task's shipment in the input, or null for a job.</summary>
    public int? ShipmentIndex { get; init; }
}

/// <summary>Two tasks that one vehicle must do in order. Each of them has the shipment's amount.</summary>
internal sealed record VroomShipment(VroomTask Pickup, VroomTask Delivery);

/// <summary>A break that a vehicle must take if it is used.</summary>
internal sealed record VroomBreak(ulong Id, string Description, long Service, VroomWindow[] Windows, long[]? MaxLoad);

/// <summary>What a vehicle costs. The hours are those of driving, and those of setup and service.</summary>
internal sealed record VroomCosts(long Fixed, long PerHour, long PerTaskHour, long PerKm)
{
    /// <summary>By default, each second of driving costs 1 and nothing else has a cost.</summary>
    public static VroomCosts Default { get; } = new(Fixed: 0, PerHour: 3600, PerTaskHour: 0, PerKm: 0);
}

/// <summary>One entry of a vehicle's <c>steps</c>, with the bounds on when its service starts.</summary>
internal sealed record PlannedStep(string Path, string Type, ulong Id, long? After, long? Before);

/// <summary>One vehicle. A limit that is null does not apply.</summary>
internal sealed class VroomVehicle
{
    public required string Path { get; init; }

    public required ulong Id { get; init; }

    public required string Description { get; init; }

    public required string Profile { get; init; }

    public required string Type { get; init; }

    public required VroomPlace? Start { get; init; }

    public required VroomPlace? End { get; init; }

    public required long[] Capacity { get; init; }

    public required HashSet<long> Skills { get; init; }

    public required VroomWindow? Window { get; init; }

    public required VroomBreak[] Breaks { get; init; }

    public required VroomCosts Costs { get; init; }

    public required double SpeedFactor { get; init; }

    public required long? MaxTasks { get; init; }

    public required long? MaxTravelTime { get; init; }

    public required long? MaxDistance { get; init; }

    public required PlannedStep[] Steps { get; init; }
}

/// <summary>The custom matrices of one profile. A matrix that is not given has no rows.</summary>
internal sealed record VroomMatrices(string Path)
{
    public List<MatrixRow> Durations { get; init; } = [];

    public List<MatrixRow> Distances { get; init; } = [];

    public List<MatrixRow> Costs { get; init; } = [];
}

/// <summary>The <c>options</c> with which a request to vroom-express sets VROOM's command-line flags.</summary>
internal sealed record VroomOptions
{
    public const int MaxExploration = 5;

    /// <summary>Whether the vehicles' steps are a plan to check. VROOM calls this plan mode.</summary>
    public bool ChecksPlan { get; init; }

    public bool WantsGeometry { get; init; }

    public double? TimeLimitSeconds { get; init; }

    public int? Threads { get; init; }

    public int? Exploration { get; init; }
}
