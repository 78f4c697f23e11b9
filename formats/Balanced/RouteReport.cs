using Rumbo.Common;

namespace Rumbo.Formats.Balanced;

/// <summary>
/// Writes one route as text for a terminal: its figures and its places, and for a fleet also its times, cost and loads.
/// </summary>
internal sealed class RouteReport(ProblemView problem, RouteView view, TextWriter writer)
{
    // A shorter wait, as a fraction of the route's duration, is floating-point noise.
    private const double MinWaitFraction = 1e-9;

    private readonly BalancedRoute route = view.Route;

    public void Write()
    {
        WriteHeading();

        // A route of nothing but unknown ids has no visits, and so no times or depots.
        if (!problem.IsPlain && route.Visits.Count > 0)
        {
            WriteTimes();
            WriteCost();
            WriteLoads();
        }

        List<string> steps = ListSteps();
        TerminalText.WriteRoute(steps[0], steps.Skip(1), writer);
    }

    /// <summary>Returns the time of an event, such as " at 8", or nothing if a missing road comes before it.</summary>
    private static string FormatTime(double time) => double.IsFinite(time) ? $" at {NumberFormat.Amount(time)}" : "";

    private static string FormatLoad(double load, double capacity) =>
        NumberFormat.Amount(load) + (double.IsFinite(capacity) ? $" of {NumberFormat.Amount(capacity)}" : "");

    private void WriteHeading()
    {
        string remark = view.Vehicle is null ? ", an unknown vehicle" : "";
        string vehicle = route.Vehicle == "" ? "" : $" ({MessageText.Escape(route.Vehicle)}{remark})";
        writer.WriteLine($"Route {view.Number}{vehicle}: {string.Join(", ", ListFigures())}");
    }

    private IEnumerable<string> ListFigures()
    {
        yield return MessageText.Pluralise(route.Customers.Count, "customer");
        yield return $"distance {NumberFormat.Amount(route.Distance)}";
        yield return $"duration {NumberFormat.Amount(route.Duration)}";
        if (problem.IsPlain)
        {
            yield return $"load {NumberFormat.Amount(route.Load)}";
        }

        if (problem.Problem.Workload == Workload.WorkingTime)
        {
            yield return $"working time {NumberFormat.Amount(route.WorkingTime)}";
        }

        if (view.Wait > MinWaitFraction * route.Duration)
        {
            yield return $"waiting {NumberFormat.Amount(view.Wait)}";
        }
    }

    private void WriteTimes()
    {
        string start = view.StartDepot is null ? "Starts at its first customer" : $"Leaves {view.StartDepot}";
        string end = view.EndDepot is null ? "ends at its last customer" : $"ends at {view.EndDepot}";
        string rest = double.IsFinite(view.EndTime) ? $"and {end}{FormatTime(view.EndTime)}" : "but a leg has no road";
        WriteDetail($"{start}{FormatTime(view.Departure)}, {rest}");
    }

    private void WriteCost()
    {
        if (route.CostParts is { } parts && double.IsFinite(route.Cost) && route.Cost != route.Distance)
        {
            WriteDetail($"Cost {NumberFormat.Amount(route.Cost)} = {CostBreakdown.Describe(parts)}");
        }
    }

    /// <summary>Writes the highest load of each kind that is on board at any time, beside the capacity.</summary>
    private void WriteLoads()
    {
        List<string> loads = [];
        double plainLoad = route
            .Visits.Select(visit => visit.Load)
            .Concat(route.Reloads.Select(reload => reload.Load))
            .Append(route.StartLoad)
            .Max();
        if (plainLoad > 0)
        {
            loads.Add(FormatLoad(plainLoad, GetPlainCapacity()));
        }

        IEnumerable<IGrouping<string, double>> loadsByKind = route
            .StartLoads.Concat(route.Visits.SelectMany(visit => visit.Loads))
            .Concat(route.Reloads.SelectMany(reload => reload.Loads))
            .GroupBy(load => load.Key, load => load.Value);
        foreach (IGrouping<string, double> kind in loadsByKind.OrderBy(kind => kind.Key, StringComparer.Ordinal))
        {
            double capacity = GetNamedCapacity(kind.Key);
            loads.Add($"{FormatLoad(kind.Max(), capacity)} {kind.Key}");
        }

        if (loads.Count > 0)
        {
            WriteDetail($"Highest load {string.Join(", ", loads)}");
        }
    }

    private double GetPlainCapacity()
    {
        if (view.Vehicle is { HasCapacity: true } vehicle)
        {
            return vehicle.Capacity;
        }

        return problem.Problem.HasCapacity ? problem.Problem.Capacity : double.PositiveInfinity;
    }

    private double GetNamedCapacity(string kind) =>
        view.Vehicle is { } vehicle && vehicle.Capacities.TryGetValue(kind, out double capacity)
            ? capacity
            : double.PositiveInfinity;

    private void WriteDetail(string text) => writer.WriteLine($"  {MessageText.Escape(text)}");

    /// <summary>Lists the places in order. Each break follows the place from which its leg starts.</summary>
    private List<string> ListSteps()
    {
        ILookup<int, TakenBreak> breaks = route.Breaks.ToLookup(taken => view.ClampPosition(taken.After));
        IEnumerable<string> DescribeBreaks(int after) =>
            breaks[after].Select(taken => $"[break {taken.Id}{FormatTime(taken.Start)}]");

        List<string> steps = [];
        foreach (RoutePlace place in view.Places)
        {
            steps.Add(DescribePlace(place));
            if (place.IsCustomer)
            {
                steps.AddRange(DescribeBreaks(place.After + 1));
            }
        }

        steps.InsertRange(view.StartDepot is null ? 0 : 1, DescribeBreaks(after: 0));
        return steps;
    }

    private string DescribePlace(RoutePlace place)
    {
        if (place.Reload is { } reload)
        {
            return $"{place.Id} [reload{FormatTime(reload.Start)}]";
        }

        if (place.IsCustomer && problem.FindShipment(place.Id) is { } shipment)
        {
            return $"{place.Id} [{(shipment.Pickup == place.Id ? "collect" : "deliver")} {shipment.Id}]";
        }

        return place.Id;
    }
}
