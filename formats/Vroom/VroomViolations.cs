namespace Rumbo.Formats.Vroom;

/// <summary>A rule that a step breaks. Only earliness and lateness have a duration, which is in seconds.</summary>
internal sealed record VroomViolation(string Cause, double? Duration = null);

/// <summary>
/// Lists the rules that each step of a route breaks, with the causes of VROOM's plan mode. A limit of the vehicle
/// counts as broken at every step from the first that is past it.
/// </summary>
internal static class VroomViolations
{
    public const string MissingBreak = "missing_break";

    public static void AddToSteps(VroomVehicle vehicle, VroomStop[] stops, VroomStep[] steps)
    {
        HashSet<int> carriedShipments = FindCarriedShipments(stops);
        int taskCount = 0;
        foreach ((VroomStop stop, VroomStep step) in stops.Zip(steps))
        {
            if (FindWindowViolation(stop.GetWindows(vehicle), step.Start) is { } violation)
            {
                step.Violations.Add(violation);
            }

            AddIf(Exceeds(step.Load, vehicle.Capacity), "load");
            AddIf(step.Duration > vehicle.MaxTravelTime, "max_travel_time");
            AddIf(step.Distance > vehicle.MaxDistance, "max_distance");
            if (stop.Task is { } task)
            {
                taskCount++;
                AddIf(taskCount > vehicle.MaxTasks, "max_tasks");
                AddIf(!vehicle.Skills.IsSupersetOf(task.Skills), "skills");
                AddIf(task.ShipmentIndex is int shipment && !carriedShipments.Contains(shipment), "precedence");
            }
            else if (stop.BreakIndex is int index)
            {
                AddIf(Exceeds(step.Load, vehicle.Breaks[index].MaxLoad ?? []), "max_load");
            }

            void AddIf(bool isBroken, string cause)
            {
                if (isBroken)
                {
                    step.Violations.Add(new VroomViolation(cause));
                }
            }
        }
    }

    /// <summary>Returns each cause once, with the sum of its durations.</summary>
    public static IEnumerable<VroomViolation> Merge(IEnumerable<VroomViolation> violations) =>
        violations
            .GroupBy(violation => violation.Cause, violation => violation.Duration)
            .Select(durations => new VroomViolation(durations.Key, durations.First() is null ? null : durations.Sum()));

    private static bool Exceeds(double[] load, long[] limit) => load.Zip(limit).Any(pair => pair.First > pair.Second);

    /// <summary>Finds the shipments that the route first picks up and then delivers.</summary>
    private static HashSet<int> FindCarriedShipments(VroomStop[] stops)
    {
        HashSet<int> pickedUp = [];
        HashSet<int> carried = [];
        foreach (VroomStop stop in stops)
        {
            if (stop.Task?.ShipmentIndex is not int shipment)
            {
                continue;
            }

            if (stop.Type == StepTypes.Pickup)
            {
                pickedUp.Add(shipment);
            }
            else if (pickedUp.Contains(shipment))
            {
                carried.Add(shipment);
            }
        }

        return carried;
    }

    /// <summary>Measures how far a start is from the nearest window. Returns null if it is within one.</summary>
    private static VroomViolation? FindWindowViolation(VroomWindow[] windows, double start)
    {
        VroomViolation? nearest = windows.Select(Measure).MinBy(violation => violation.Duration);
        return nearest?.Duration > 0 ? nearest : null;

        VroomViolation Measure(VroomWindow window) =>
            start < window.Start ? new("lead_time", window.Start - start) : new("delay", start - window.End);
    }
}
