using Google.Protobuf.Collections;

namespace Rumbo.Formats.Vroom;

/// <summary>
/// Translates a checked VROOM input into a balanced problem without penalties. Each task becomes a customer. Vehicles
/// that are alike become one kind with a count, because the search is much faster with few kinds.
/// </summary>
internal sealed class VroomTranslator
{
    private readonly VroomInput input;
    private readonly bool isOnEarth;
    private readonly bool usesMatrices;
    private readonly HashSet<long> neededSkills;
    private readonly HashSet<string> timedTypes;
    private readonly Dictionary<string, BalancedDepot> depotsById = [];

    public VroomTranslator(VroomInput input)
    {
        this.input = input;
        isOnEarth = input.Places.All(place => place.Coordinates?.IsOnEarth ?? true);
        usesMatrices = input.Vehicles.Any(vehicle => input.Matrices.ContainsKey(vehicle.Profile));

        // Skills and types that make no difference are left out, so that more vehicles are alike.
        neededSkills = [.. input.Tasks.SelectMany(task => task.Skills)];
        timedTypes = [.. input.Tasks.SelectMany(task => task.SetupPerType.Keys.Concat(task.ServicePerType.Keys))];
        timedTypes.IntersectWith(input.Vehicles.Select(vehicle => vehicle.Type));

        AddTravel();
        AddVehicles();
        Problem.Customers.Add(input.Tasks.Select(CreateCustomer));
        Problem.Shipments.Add(input.Shipments.Select(CreateShipment));
    }

    public BalancedProblem Problem { get; } = new() { Balance = Balance.None };

    public Dictionary<VroomVehicle, BalancedVehicle> KindsByVehicle { get; } = [];

    private static Window ToWindow(VroomWindow window) => new() { Start = window.Start, End = window.End };

    /// <summary>
    /// The first entry of an amount is the plain kind of load. The others are named by their position.
    /// </summary>
    private static void CopyAmount(long[] amount, Action<double> setPlain, MapField<string, double> named)
    {
        if (amount.Length > 0)
        {
            setPlain(amount[0]);
        }

        for (int index = 1; index < amount.Length; index++)
        {
            named[$"amount {index + 1}"] = amount[index];
        }
    }

    /// <summary>
    /// A vehicle without a type has its id as its type, and the prefix keeps real types apart from ids.
    /// </summary>
    private static string NameType(string type) => $"type {type}";

    private static DriverBreak CreateBreak(VroomBreak source)
    {
        var driverBreak = new DriverBreak
        {
            Windows = { source.Windows.Select(ToWindow) },
            Duration = source.Service,
            Required = true,
        };
        CopyAmount(source.MaxLoad ?? [], load => driverBreak.MaxLoad = load, driverBreak.MaxLoads);
        return driverBreak;
    }

    private static Shipment CreateShipment(VroomShipment source, int index)
    {
        var shipment = new Shipment
        {
            Id = $"shipment {index + 1}",
            Pickup = source.Pickup.Name,
            Delivery = source.Delivery.Name,
        };
        CopyAmount(source.Pickup.Pickup, amount => shipment.Amount = amount, shipment.Amounts);
        return shipment;
    }

    /// <summary>
    /// The first vehicle's profile becomes <c>travel</c>, and each other one an entry of <c>profiles</c>.
    /// </summary>
    private void AddTravel()
    {
        string[] profiles = [.. input.Vehicles.Select(vehicle => vehicle.Profile).Distinct()];
        Problem.Travel = CreateTravel(profiles[0]);
        foreach (string profile in profiles.Skip(1))
        {
            Problem.Profiles[profile] = CreateTravel(profile);
        }
    }

    private Travel CreateTravel(string profile)
    {
        if (!input.Matrices.TryGetValue(profile, out VroomMatrices? matrices))
        {
            return new Travel { Roads = VroomRoads.CreateOptions(profile) };
        }

        return new Travel
        {
            Durations = { matrices.Durations },
            Distances = { matrices.Costs.Count > 0 ? matrices.Costs : matrices.Distances },
        };
    }

    private void AddVehicles()
    {
        foreach (IGrouping<BalancedVehicle, VroomVehicle> group in input.Vehicles.GroupBy(CreateKind))
        {
            // The kind and its breaks get their ids only after grouping, from the first of its vehicles.
            VroomVehicle first = group.First();
            BalancedVehicle kind = group.Key.Clone();
            kind.Count = group.Count();
            kind.Id = kind.Count == 1 ? $"{first.Id}" : $"like {first.Id}";
            foreach ((DriverBreak driverBreak, VroomBreak source) in kind.Breaks.Zip(first.Breaks))
            {
                driverBreak.Id = $"{source.Id}";
            }

            Problem.Vehicles.Add(kind);
            foreach (VroomVehicle vehicle in group)
            {
                KindsByVehicle[vehicle] = kind;
            }
        }
    }

    private BalancedVehicle CreateKind(VroomVehicle vehicle)
    {
        var kind = new BalancedVehicle
        {
            Start = GetDepotId(vehicle.Start ?? vehicle.End!),
            End = vehicle.End is null ? "" : GetDepotId(vehicle.End),
            OpenStart = vehicle.Start is null,
            OpenEnded = vehicle.End is null,
            Skills = { vehicle.Skills.Where(neededSkills.Contains).Order().Select(skill => $"{skill}") },
            Shift = vehicle.Window is VroomWindow window ? ToWindow(window) : null,
            FlexibleStart = true,
            Profile = Problem.Profiles.ContainsKey(vehicle.Profile) ? vehicle.Profile : "",
            Breaks = { vehicle.Breaks.Select(CreateBreak) },
            Type = timedTypes.Contains(vehicle.Type) ? NameType(vehicle.Type) : "",
        };
        CopyAmount(vehicle.Capacity, capacity => kind.Capacity = capacity, kind.Capacities);
        SetLimits(kind, vehicle);
        SetCosts(kind, vehicle);

        // VROOM multiplies each travel time by a whole number of hundredths.
        double ticksPerSecond = Math.Round(
            1 / vehicle.SpeedFactor * VroomUnits.TicksPerSecond,
            MidpointRounding.AwayFromZero
        );
        if (ticksPerSecond != VroomUnits.TicksPerSecond)
        {
            kind.SpeedFactor = VroomUnits.TicksPerSecond / ticksPerSecond;
        }

        return kind;
    }

    private void SetLimits(BalancedVehicle kind, VroomVehicle vehicle)
    {
        if (vehicle.MaxTasks < input.TaskCount)
        {
            kind.MaxStops = (int)vehicle.MaxTasks;
        }

        if (vehicle.MaxTravelTime is long maxTravelTime)
        {
            kind.MaxTravelTime = maxTravelTime;
        }

        if (vehicle.MaxDistance is long maxDistance)
        {
            kind.MaxDistance = maxDistance;
        }
    }

    private void SetCosts(BalancedVehicle kind, VroomVehicle vehicle)
    {
        VroomCosts costs = vehicle.Costs;
        bool hasCostMatrix = input.Matrices.GetValueOrDefault(vehicle.Profile)?.Costs.Count > 0;
        kind.DistanceCost = hasCostMatrix ? 1 : costs.PerKm / VroomUnits.MetresPerKilometre;
        kind.TravelTimeCost = hasCostMatrix ? 0 : costs.PerHour / VroomUnits.SecondsPerHour;
        kind.ServiceTimeCost = costs.PerTaskHour / VroomUnits.SecondsPerHour;

        // VROOM counts breaks as service, and a vehicle that is used takes all of them.
        kind.FixedCost = costs.Fixed + (kind.ServiceTimeCost * vehicle.Breaks.Sum(entry => entry.Service));
    }

    private string GetDepotId(VroomPlace place)
    {
        Location location = CreateLocation(place);
        string id = location.HasIndex ? $"location {location.Index}" : $"{location.Longitude}, {location.Latitude}";
        var depot = new BalancedDepot { Id = id, Location = location };
        if (depotsById.TryAdd(id, depot))
        {
            Problem.Depots.Add(depot);
        }

        return id;
    }

    private Location CreateLocation(VroomPlace place)
    {
        Location location = place.Coordinates switch
        {
            null => new(),
            LonLat point when isOnEarth => new() { Longitude = point.Longitude, Latitude = point.Latitude },
            LonLat point => new() { X = point.Longitude, Y = point.Latitude },
        };
        if (usesMatrices && place.Index is int index)
        {
            location.Index = index;
        }

        return location;
    }

    private BalancedCustomer CreateCustomer(VroomTask task)
    {
        var customer = new BalancedCustomer
        {
            Id = task.Name,
            Location = CreateLocation(task.Place),
            SetupTime = task.Setup,
            ServiceTime = task.Service,
            Windows = { task.Windows.Select(ToWindow) },
            Skills = { task.Skills.Distinct().Select(skill => $"{skill}") },
        };
        CopyTimes(task.SetupPerType, customer.SetupTimeByType);
        CopyTimes(task.ServicePerType, customer.ServiceTimeByType);
        if (task.Type == StepTypes.Job)
        {
            CopyAmount(task.Delivery, amount => customer.Demand = amount, customer.Demands);
            CopyAmount(task.Pickup, amount => customer.Pickup = amount, customer.Pickups);
        }

        return customer;
    }

    private void CopyTimes(Dictionary<string, long> timesPerType, MapField<string, double> timesByType)
    {
        foreach ((string type, long time) in timesPerType.Where(entry => timedTypes.Contains(entry.Key)))
        {
            timesByType[NameType(type)] = time;
        }
    }
}
