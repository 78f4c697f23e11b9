namespace Rumbo.Balanced.Model;

/// <summary>
/// A customer with its defaults filled in. Each array of amounts has an entry for every one of the problem's
/// <see cref="CheckedProblem.LoadKinds"/>.
/// </summary>
internal sealed record CheckedCustomer
{
    /// <summary>Stands for no customer or no vehicle.</summary>
    public const int None = -1;

    /// <summary>The windows in which service may start. There is at least one, and they are sorted and apart.</summary>
    public required TimeWindow[] Windows { get; init; }

    public required double[] Demands { get; init; }

    public required double[] Pickups { get; init; }

    public required double ServiceTime { get; init; }

    public required double SetupTime { get; init; }

    public required IReadOnlyDictionary<string, double> ServiceTimeByType { get; init; }

    public required IReadOnlyDictionary<string, double> SetupTimeByType { get; init; }

    public required double ReleaseTime { get; init; }

    public required IReadOnlyList<string> Skills { get; init; }

    /// <summary>The indices of the only vehicles that may serve this customer, or null if any may.</summary>
    public required IReadOnlySet<int>? AllowedVehicles { get; init; }

    /// <summary>A number that customers share if they have the same location.</summary>
    public required int Address { get; init; }

    /// <summary>
    /// The cost of leaving the customer out, or infinity if it must be served. Both ends of a shipment have the
    /// shipment's penalty, which is paid only once.
    /// </summary>
    public required double Penalty { get; init; }

    /// <summary>The shipment of which this customer is one end, if any.</summary>
    public CheckedShipment? Shipment { get; init; }

    /// <summary>The index of the vehicle whose route must begin with this customer among others, if any.</summary>
    public int PinnedVehicle { get; init; } = None;

    /// <summary>Whether the other end of the customer's shipment is pinned.</summary>
    public bool IsPartnerPinned { get; init; }

    public bool IsPinned => PinnedVehicle != None;

    /// <summary>Whether every feasible plan serves this customer.</summary>
    public bool IsRequired => double.IsInfinity(Penalty) || IsPinned || IsPartnerPinned;

    public double GetServiceTime(CheckedVehicle vehicle) =>
        ServiceTimeByType.Count == 0 ? ServiceTime : ServiceTimeByType.GetValueOrDefault(vehicle.Type, ServiceTime);

    public double GetSetupTime(CheckedVehicle vehicle) =>
        SetupTimeByType.Count == 0 ? SetupTime : SetupTimeByType.GetValueOrDefault(vehicle.Type, SetupTime);

    public bool HasSkillsIn(CheckedVehicle vehicle) => Skills.Count == 0 || Skills.All(vehicle.Skills.Contains);

    public bool Allows(CheckedVehicle vehicle) => AllowedVehicles?.Contains(vehicle.Index) ?? true;
}

/// <summary>A load that one vehicle carries from one customer to another.</summary>
/// <param name="Id">The caller's id.</param>
/// <param name="Pickup">The number of the customer where the load is collected.</param>
/// <param name="Delivery">The number of the customer where it is delivered.</param>
/// <param name="Amounts">The amount of each kind of load.</param>
internal sealed record CheckedShipment(string Id, int Pickup, int Delivery, double[] Amounts);
