using Rumbo.Common;

namespace Rumbo.Formats.Vroom;

/// <summary>
/// Describes one route of a VROOM problem as VROOM's answer does. The order of the stops comes from the plan, and the
/// length and driving time of each leg come from the service. The times, loads, costs and violations follow VROOM's
/// conventions, which differ from those of a balanced solution in rounding and in what they list for each step.
/// </summary>
internal sealed class VroomRouteBuilder
{
    // A driving time that is a whole number of ticks may arrive from the service as slightly less.
    private const double TickTolerance = 1e-3;

    private readonly VroomVehicle vehicle;
    private readonly VroomStop[] stops;
    private readonly VroomTask[] tasks;
    private readonly int amountLength;
    private readonly VroomMatrices? matrices;

    // These have an entry for each leg. Leg k leads to task k, and the last one leads to the end.
    private readonly double[] legTimes;
    private readonly double[] legDistances;

    private VroomRouteBuilder(VroomInput input, PlannedRoute planned, BalancedRoute evaluated)
    {
        vehicle = planned.Vehicle;
        stops = planned.Stops;
        tasks = [.. planned.Tasks];
        amountLength = input.AmountLength;
        HasDistances = input.HasDistances(vehicle);
        matrices = input.Matrices.GetValueOrDefault(vehicle.Profile);
        legTimes = ListLegs(evaluated.Visits.Select(visit => visit.TravelTime), evaluated.TravelTime);
        legDistances = HasCostMatrix
            ? LookUpDistances()
            : ListLegs(evaluated.Visits.Select(visit => visit.Distance), evaluated.Distance);
    }

    private bool HasCostMatrix => matrices?.Costs.Count > 0;

    private bool HasDistances { get; }

    public static VroomRoute Build(VroomInput input, PlannedRoute planned, BalancedRoute evaluated)
    {
        if (!double.IsFinite(evaluated.TravelTime + evaluated.Distance))
        {
            throw VroomRoads.CreateNoRoadError(planned.Vehicle.Id);
        }

        return new VroomRouteBuilder(input, planned, evaluated).Build(evaluated);
    }

    private static double[] ListLegs(IEnumerable<double> legsToTasks, double total) =>
        [.. legsToTasks, Math.Max(0, total - legsToTasks.Sum())];

    private static long ToSeconds(long ticks) => ticks / VroomUnits.TicksPerSecond;

    private static bool IsSamePlace(VroomPlace? first, VroomPlace second, bool usesIndexes) =>
        first is not null && (usesIndexes ? first.Index == second.Index : first.Coordinates == second.Coordinates);

    private VroomRoute Build(BalancedRoute evaluated)
    {
        VroomStep[] steps = CreateSteps();
        SetTimes(steps);

        var route = new VroomRoute(vehicle.Id, vehicle.Description, steps)
        {
            Priority = tasks.Sum(task => task.Priority),
            Delivery = AddUp(tasks.Select(task => task.Delivery)),
            Pickup = AddUp(tasks.Select(task => task.Pickup)),
            MissesBreak = stops.Count(stop => stop.BreakIndex is not null) < vehicle.Breaks.Length,
        };
        if (HasDistances)
        {
            route.SetDistances(legDistances);
        }

        VroomViolations.AddToSteps(vehicle, stops, steps);

        VroomCosts costs = vehicle.Costs;
        double timeCost = route.Duration * costs.PerHour / VroomUnits.SecondsPerHour;
        double distanceCost = (route.Distance ?? 0) * costs.PerKm / VroomUnits.MetresPerKilometre;
        double travelCost = HasCostMatrix ? evaluated.Distance : VroomUnits.Round(timeCost + distanceCost);
        double taskCost = Math.Floor((route.Setup + route.Service) * costs.PerTaskHour / VroomUnits.SecondsPerHour);
        return route with { Cost = costs.Fixed + travelCost + taskCost };
    }

    /// <summary>Creates the steps with everything but their times, distances and violations.</summary>
    private VroomStep[] CreateSteps()
    {
        double[] load = AddUp(tasks.Where(task => task.Type == StepTypes.Job).Select(task => task.Delivery));
        VroomPlace? previousPlace = vehicle.Start;
        List<VroomStep> steps = [];
        foreach (VroomStop stop in stops)
        {
            var step = new VroomStep(stop.Type);
            if (stop.Task is { } task)
            {
                bool isParked = IsSamePlace(previousPlace, task.Place, usesIndexes: matrices is not null);
                previousPlace = task.Place;
                load =
                [
                    .. load.Select(
                        (value, kind) =>
                            value + task.Pickup.ElementAtOrDefault(kind) - task.Delivery.ElementAtOrDefault(kind)
                    ),
                ];
                step.Id = task.Id;
                step.Description = task.Description;
                step.Place = task.Place;
                step.Setup = isParked ? 0 : task.SetupPerType.GetValueOrDefault(vehicle.Type, task.Setup);
                step.Service = task.ServicePerType.GetValueOrDefault(vehicle.Type, task.Service);
            }
            else if (stop.BreakIndex is int index)
            {
                step.Id = vehicle.Breaks[index].Id;
                step.Description = vehicle.Breaks[index].Description;
                step.Service = vehicle.Breaks[index].Service;
            }

            step.Load = load;
            steps.Add(step);
        }

        steps[0].Place = vehicle.Start ?? tasks[0].Place;
        steps[^1].Place = vehicle.End ?? tasks[^1].Place;
        return [.. steps];
    }

    private void SetTimes(VroomStep[] steps)
    {
        int[] legs = new int[stops.Length];
        for (int index = 1; index < stops.Length; index++)
        {
            legs[index] = legs[index - 1] + (stops[index - 1].Task is null ? 0 : 1);
        }

        var timetable = new VroomTimetable([
            .. stops.Select((stop, index) => CreateActivity(stop, steps[index], legs[index])),
        ]);
        for (int index = 0; index < steps.Length; index++)
        {
            VroomStep step = steps[index];
            step.Arrival = ToSeconds(timetable.Arrivals[index]);
            step.WaitingTime = ToSeconds(timetable.Starts[index]) - step.Arrival;
            RequireTimeBound(stops[index].Source, step);
        }

        // The driving time is what the rounded times leave, so that the figures of an answer add up.
        foreach ((VroomStep previous, VroomStep step) in steps.Zip(steps.Skip(1)))
        {
            step.Duration = previous.Duration + step.Arrival - previous.Departure;
        }
    }

    private static void RequireTimeBound(PlannedStep? source, VroomStep step)
    {
        if (step.Start > source?.Before)
        {
            string description = $"cannot start by {source.Before}; the earliest time is {step.Start}";
            throw ValidationErrors.CreateException(source.Path, description);
        }
    }

    private VroomTimetable.Activity CreateActivity(VroomStop stop, VroomStep step, int leg)
    {
        const int Ticks = VroomUnits.TicksPerSecond;
        long travel = (long)Math.Floor((legTimes[leg] * Ticks) + TickTolerance);
        long length = (long)(step.Setup + step.Service) * Ticks;
        return new VroomTimetable.Activity(stop.BreakIndex is not null, travel, length, stop.GetWindows(vehicle))
        {
            After = stop.Source?.After * Ticks ?? 0,
            Before = stop.Source?.Before * Ticks ?? VroomTimetable.Never,
        };
    }

    /// <summary>Finds the real distances, for a profile whose costs took their place in the problem.</summary>
    private double[] LookUpDistances()
    {
        VroomPlace?[] places = [vehicle.Start, .. tasks.Select(task => task.Place), vehicle.End];
        return [.. places.Zip(places.Skip(1), LookUp)];

        double LookUp(VroomPlace? from, VroomPlace? to) =>
            HasDistances && from?.Index is int row && to?.Index is int column
                ? matrices!.Distances[row].Values[column]
                : 0;
    }

    private double[] AddUp(IEnumerable<long[]> amounts) =>
        [
            .. Enumerable
                .Range(0, amountLength)
                .Select(kind => amounts.Sum(amount => (double)amount.ElementAtOrDefault(kind))),
        ];
}
