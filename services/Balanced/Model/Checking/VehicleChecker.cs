using Rumbo.Common;
using Rumbo.Core.Geometry;
using Rumbo.Core.Validation;

namespace Rumbo.Balanced.Model.Checking;

/// <summary>Checks a problem's kinds of vehicle, with their breaks and their pinned customers.</summary>
/// <param name="problem">The problem message.</param>
/// <param name="index">The numbers of the problem's items.</param>
/// <param name="depots">The checked depots.</param>
/// <param name="profiles">The travel costs of each profile, or null if they have errors.</param>
/// <param name="validation">Receives the errors and the warnings.</param>
internal sealed class VehicleChecker(
    BalancedProblem problem,
    ProblemIndex index,
    CheckedDepot[] depots,
    Dictionary<string, TravelCosts>? profiles,
    ValidationContext validation
)
{
    private const double MinSpeedFactor = 1e-6;
    private const double MaxSpeedFactor = 1e6;

    private readonly ValidationErrors errors = validation.Errors;

    public static string GetVehicleType(BalancedVehicle vehicle) => vehicle.Type == "" ? vehicle.Id : vehicle.Type;

    /// <summary>
    /// Returns the kinds of vehicle, and marks their pinned customers. The result has no meaning if there are errors.
    /// </summary>
    public CheckedVehicle[] Check(CheckedCustomer[] customers)
    {
        if (depots.Length == 0)
        {
            return [];
        }

        if (problem.Vehicles.Count == 0)
        {
            return [CreateDefaultVehicle()];
        }

        CheckedVehicle[] vehicles = [.. index.VehicleFields.Zip(problem.Vehicles, CheckVehicle)];
        foreach ((PlaceField field, CheckedVehicle vehicle) in index.VehicleFields.Zip(vehicles))
        {
            MarkPinnedCustomers(field, vehicle, customers);
        }

        WarnAbout(vehicle => vehicle.OpenEnded && vehicle.End != "", "end is ignored, because openEnded is set");
        WarnAbout(
            vehicle => vehicle.MaxReloads > 0 && vehicle.ReloadDepots.Count == 0,
            "maxReloads has no effect, because there are no reloadDepots"
        );
        return vehicles;
    }

    private void WarnAbout(Func<BalancedVehicle, bool> isAffected, string statement)
    {
        string[] ids = [.. problem.Vehicles.Where(isAffected).Select(vehicle => vehicle.Id)];
        if (ids.Length > 0)
        {
            validation.Warnings.Add($"For {MessageText.Quote(ids)}, {statement}.");
        }
    }

    private CheckedVehicle CreateDefaultVehicle()
    {
        string[] namedKinds = index.LoadKinds.Names[1..];
        if (namedKinds.Length > 0)
        {
            errors.Add("problem.vehicles", $"is required, with capacities for {MessageText.Quote(namedKinds)}");
        }

        return new CheckedVehicle
        {
            Index = 0,
            StartDepot = index.FirstDepot,
            EndDepot = index.FirstDepot,
            Capacities = [problem.HasCapacity ? problem.Capacity : double.PositiveInfinity],
            DepartureWindow = depots[0].Window,
            Deadline = depots[0].Window.End,
            Travel = profiles?[""]!,
        };
    }

    private CheckedVehicle CheckVehicle(PlaceField field, BalancedVehicle vehicle)
    {
        int start = vehicle.Start == "" ? index.FirstDepot : ResolveDepot(field, "start", vehicle.Start);
        int end = vehicle.End == "" ? start : ResolveDepot(field, "end", vehicle.End);
        TimeWindow shift = field.CheckTimeWindow(errors, "shift", vehicle.Shift);
        TimeWindow startHours = depots[start - index.FirstDepot].Window;
        TimeWindow endHours = depots[end - index.FirstDepot].Window;
        int[] reloadDepots = [.. vehicle.ReloadDepots.Select(id => ResolveDepot(field, "reloadDepots", id)).Distinct()];
        int maxReloads = CheckCount(field, "maxReloads", vehicle.HasMaxReloads, vehicle.MaxReloads);
        IEnumerable<int?> pinned = vehicle.Pinned.Select(id =>
            field.Resolve(errors, "pinned", id, index.CustomerById, "customer")
        );

        return new CheckedVehicle
        {
            Index = field.Position!.Value,
            Id = vehicle.Id,
            Type = GetVehicleType(vehicle),
            Count = vehicle.HasCount ? CheckCount(field, "count", isSet: true, vehicle.Count) : 1,
            StartDepot = start,
            EndDepot = end,
            HasOpenStart = vehicle.OpenStart,
            IsOpenEnded = vehicle.OpenEnded,
            Capacities = CheckCapacities(field, vehicle),
            Skills = vehicle.Skills.ToHashSet(StringComparer.Ordinal),
            Shift = shift,
            DepartureWindow = new TimeWindow(Math.Max(shift.Start, startHours.Start), startHours.End),
            Deadline = vehicle.OpenEnded ? shift.End : Math.Min(shift.End, endHours.End),
            HasFlexibleStart = vehicle.FlexibleStart,
            MaxDuration = field.CheckLimit(errors, "maxDuration", vehicle.HasMaxDuration, vehicle.MaxDuration),
            MaxDistance = field.CheckLimit(errors, "maxDistance", vehicle.HasMaxDistance, vehicle.MaxDistance),
            MaxTravelTime = field.CheckLimit(errors, "maxTravelTime", vehicle.HasMaxTravelTime, vehicle.MaxTravelTime),
            MaxStops = CheckCount(field, "maxStops", vehicle.HasMaxStops, vehicle.MaxStops),
            FixedCost = CheckCost(field, "fixedCost", vehicle.FixedCost),
            DistanceCost = vehicle.HasDistanceCost ? CheckCost(field, "distanceCost", vehicle.DistanceCost) : 1,
            DurationCost = CheckCost(field, "durationCost", vehicle.DurationCost),
            TravelTimeCost = CheckCost(field, "travelTimeCost", vehicle.TravelTimeCost),
            ServiceTimeCost = CheckCost(field, "serviceTimeCost", vehicle.ServiceTimeCost),
            Travel = ResolveProfile(field, vehicle.Profile)!,
            SpeedFactor = vehicle.HasSpeedFactor ? CheckSpeedFactor(field, vehicle.SpeedFactor) : 1,
            Pinned = [.. pinned.OfType<int>()],
            ReloadDepots = reloadDepots,
            MaxReloads = reloadDepots.Length == 0 ? 0 : maxReloads,
            Breaks = CheckBreaks(field, vehicle),
        };
    }

    private int ResolveDepot(PlaceField field, string name, string id) =>
        field.Resolve(errors, name, id, index.DepotById, "depot") ?? index.FirstDepot;

    private TravelCosts? ResolveProfile(PlaceField field, string name)
    {
        if (name != "" && !problem.Profiles.ContainsKey(name))
        {
            field.AddError(errors, "profile", $"{MessageText.Quote(name)} is not in problem.profiles");
        }

        return profiles?.GetValueOrDefault(name);
    }

    private int CheckCount(PlaceField field, string name, bool isSet, int count)
    {
        if (count < 0)
        {
            field.AddError(errors, name, $"must be 0 or more, not {count}");
        }

        return isSet ? count : int.MaxValue;
    }

    private double CheckCost(PlaceField field, string name, double cost)
    {
        field.CheckAmount(errors, name, cost);
        return cost;
    }

    private double CheckSpeedFactor(PlaceField field, double factor)
    {
        if (factor is not (>= MinSpeedFactor and <= MaxSpeedFactor))
        {
            field.AddError(errors, "speedFactor", $"must be a number from 1e-6 to 1e6, not {factor}");
        }

        return factor;
    }

    private double[] CheckCapacities(PlaceField field, BalancedVehicle vehicle)
    {
        string[] missingKinds = [.. index.LoadKinds.Names.Skip(1).Except(vehicle.Capacities.Keys)];
        if (missingKinds.Length > 0)
        {
            field.AddError(
                errors,
                "capacities",
                $"must name every kind of load, but lacks {MessageText.Quote(missingKinds)}; "
                    + "write \"Infinity\" where there is no limit"
            );
        }

        double capacity = field.CheckLimit(errors, "capacity", vehicle.HasCapacity, vehicle.Capacity);
        if (!vehicle.HasCapacity && problem.HasCapacity)
        {
            capacity = problem.Capacity;
        }

        return index.LoadKinds.CheckLimits(field, "capacities", capacity, vehicle.Capacities);
    }

    private CheckedBreak[] CheckBreaks(PlaceField vehicleField, BalancedVehicle vehicle)
    {
        if (vehicle.Breaks.Count > RouteScheduler.MaxBreaks)
        {
            string description = $"may have at most {RouteScheduler.MaxBreaks} entries, not {vehicle.Breaks.Count}";
            vehicleField.AddError(errors, "breaks", description);
        }

        string path = $"{vehicleField.Path}.breaks";
        PlaceField[] fields =
        [
            .. vehicle.Breaks.Select((entry, position) => new PlaceField(path, position, entry.Id, null)),
        ];
        PlaceField.IndexById(fields, errors);

        IEnumerable<CheckedBreak> breaks = fields.Zip(vehicle.Breaks, (field, entry) =>
            CheckBreak(field, entry, vehicle)
        );
        return [.. breaks.OrderBy(entry => entry.LatestStart).ThenBy(entry => !entry.IsRequired)];
    }

    private CheckedBreak CheckBreak(PlaceField field, DriverBreak message, BalancedVehicle vehicle)
    {
        field.CheckAmount(errors, "duration", message.Duration);
        TimeWindow[] windows = field.CheckTimeWindows(errors, message.Window, message.Windows);

        string[] unknownKinds = [.. message.MaxLoads.Keys.Except(vehicle.Capacities.Keys)];
        if (unknownKinds.Length > 0)
        {
            field.AddError(errors, "maxLoads", $"names {MessageText.Quote(unknownKinds)}, but capacities does not");
        }

        double maxLoad = field.CheckLimit(errors, "maxLoad", message.HasMaxLoad, message.MaxLoad);
        double[] maxLoads = index.LoadKinds.CheckLimits(field, "maxLoads", maxLoad, message.MaxLoads);
        bool limitsLoad = maxLoads.Any(double.IsFinite);
        return new CheckedBreak(message.Id, windows, message.Duration, message.Required, limitsLoad ? maxLoads : null);
    }

    private void MarkPinnedCustomers(PlaceField field, CheckedVehicle vehicle, CheckedCustomer[] customers)
    {
        if (vehicle.Pinned.Length > 0 && vehicle.Count != 1)
        {
            field.AddError(errors, "pinned", $"needs a count of 1, not {vehicle.Count}");
        }

        foreach (int customer in vehicle.Pinned)
        {
            if (customers[customer].IsPinned)
            {
                string id = MessageText.Quote(problem.Customers[customer].Id);
                string vehicleId = MessageText.Quote(problem.Vehicles[customers[customer].PinnedVehicle].Id);
                field.AddError(errors, "pinned", $"{id} is already pinned to {vehicleId}");
            }

            customers[customer] = customers[customer] with { PinnedVehicle = vehicle.Index };
            if (customers[customer].Shipment is { } shipment)
            {
                int partner = shipment.Pickup == customer ? shipment.Delivery : shipment.Pickup;
                customers[partner] = customers[partner] with { IsPartnerPinned = true };
            }
        }
    }
}
