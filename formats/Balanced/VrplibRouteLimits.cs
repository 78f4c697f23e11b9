using Rumbo.Formats.Input;
using Rumbo.Formats.Tsplib;

namespace Rumbo.Formats.Balanced;

/// <summary>
/// Reads the VRPLIB keys that limit each route. In a problem without a list of vehicles, a key becomes the depot's
/// closing time where the two allow exactly the same routes, because every method can solve such a problem. Otherwise
/// it becomes a limit of the vehicles.
/// </summary>
internal static class VrplibRouteLimits
{
    // The classic key limits a route's distance plus its service times. The other two are PyVRP's.
    public const string DistanceKey = "VEHICLES_MAX_DISTANCE";
    public const string DurationKey = "VEHICLES_MAX_DURATION";
    private const string LengthKey = "DISTANCE";

    public static readonly string[] Keys = [LengthKey, DistanceKey, DurationKey];

    /// <summary>
    /// A limit on the duration does not count the time before a vehicle leaves, so it may leave late.
    /// </summary>
    public static void SetLimits(BalancedVehicle vehicle, double? maxDistance, double? maxDuration)
    {
        if (maxDistance is not null)
        {
            vehicle.MaxDistance = maxDistance.Value;
        }

        if (maxDuration is not null)
        {
            vehicle.MaxDuration = Math.Min(
                maxDuration.Value,
                vehicle.HasMaxDuration ? vehicle.MaxDuration : double.PositiveInfinity
            );
            vehicle.FlexibleStart = true;
        }
    }

    /// <summary>Applies the keys that <see cref="VrplibFleet"/> has not read.</summary>
    public static void Read(TsplibFile file, BalancedProblem problem, ReadContext context)
    {
        // A vehicle can wait only at a window that opens after its depot does. Waiting adds to a route's time but not
        // to its distance, and a limit on the duration would let the vehicle avoid it by leaving later.
        bool hasFleet = problem.Vehicles.Count > 0;
        double departure = FleetDefaults.ListDepots(problem).Min(depot => depot.Window?.Start ?? 0);
        bool mayWait = problem.Customers.Any(customer =>
            customer.Window?.Start > departure || customer.ReleaseTime > departure
        );
        bool hasServiceTimes = problem.Customers.Any(customer => customer.ServiceTime != 0);

        if (ReadLimit(LengthKey) is double maxLength && !TryCloseDepot(LengthKey, maxLength, isSameRule: !mayWait))
        {
            if (mayWait && hasServiceTimes)
            {
                throw file.CreateKeyError(
                    LengthKey,
                    $"is not supported together with time windows and service times; use {DistanceKey} or {DurationKey}"
                );
            }

            LimitVehicles(vehicle => SetLength(vehicle, maxLength, hasServiceTimes));
        }

        if (
            ReadLimit(DurationKey) is double maxDuration
            && !hasFleet
            && !TryCloseDepot(DurationKey, maxDuration, !mayWait)
        )
        {
            LimitVehicles(vehicle => SetLimits(vehicle, maxDistance: null, maxDuration));
        }

        if (ReadLimit(DistanceKey) is double maxDistance && !hasFleet)
        {
            // An invalid speed is reported later, by the service.
            double speed = context.GetValue(SharedFlags.Speed) ?? 1;
            double drivingTime = speed > 0 ? maxDistance / speed : maxDistance;
            if (!TryCloseDepot(DistanceKey, drivingTime, isSameRule: !mayWait && !hasServiceTimes))
            {
                LimitVehicles(vehicle => SetLimits(vehicle, maxDistance, maxDuration: null));
            }
        }

        double? ReadLimit(string key)
        {
            double? limit = file.ReadOptionalNumber(key);
            return limit is null or >= 0 ? limit : throw file.CreateKeyError(key, "must be 0 or more");
        }

        void LimitVehicles(Action<BalancedVehicle> limit)
        {
            FleetDefaults.MakeVehiclesExplicit(problem);
            problem.Vehicles.ToList().ForEach(limit);
        }

        bool TryCloseDepot(string key, double maxTime, bool isSameRule) =>
            !hasFleet && TryCloseAt(problem.Depot, key, departure + maxTime, isSameRule, context);
    }

    private static void SetLength(BalancedVehicle vehicle, double maxLength, bool hasServiceTimes)
    {
        if (hasServiceTimes)
        {
            SetLimits(vehicle, maxDistance: null, maxLength);
        }
        else
        {
            vehicle.MaxTravelTime = maxLength;
        }
    }

    /// <summary>
    /// Returns whether the depot's closing time keeps a limit, after moving it if that is the same rule.
    /// </summary>
    private static bool TryCloseAt(BalancedDepot depot, string key, double time, bool isSameRule, ReadContext context)
    {
        if (depot.Window is { HasEnd: true } window && window.End <= time)
        {
            context.AddNote($"{key} changes nothing, because the depot's closing time is a tighter limit.");
            return true;
        }

        if (isSameRule)
        {
            depot.Window ??= new Window();
            depot.Window.End = time;
            context.AddNote($"{key} is kept by closing the depot at time {time}.");
        }

        return isSameRule;
    }
}
