namespace Rumbo.Tests.Distribution;

/// <summary>Brute force, straight from the message: each unit of demand joins a trip or starts one, on any vehicle and day.</summary>
internal sealed class UnitByUnit(DistributionProblem problem)
{
    private readonly (Centre Centre, string Product)[] units =
        [.. problem.Centres.SelectMany(centre => centre.Demand.SelectMany(it => Enumerable.Repeat((centre, it.Key), it.Value)))];
    private readonly List<Run> runs = [];
    private double best = double.PositiveInfinity;

    /// <summary>Null if there is no plan.</summary>
    public static double? Optimum(DistributionProblem problem)
    {
        var search = new UnitByUnit(problem);
        search.Place(0, 0);
        return double.IsFinite(search.best) ? search.best : null;
    }

    private void Place(int unit, double cost)
    {
        if (cost >= best) return;
        if (unit == units.Length)
        {
            best = cost;
            return;
        }
        (Centre centre, string product) = units[unit];
        foreach (Lane lane in problem.Lanes.Where(lane => lane.Centre == centre.Id))
        {
            int shipped = runs.Where(run => run.Lane.Plant == lane.Plant).Sum(run => run.Load.Count(it => it == product));
            if (shipped >= problem.Plants.Single(plant => plant.Id == lane.Plant).Inventory.GetValueOrDefault(product)) continue;
            foreach (Run run in runs.FindAll(run => ReferenceEquals(run.Lane, lane) && run.Load.Count < run.Fleet.Capacity))
            {
                run.Load.Push(product);
                Place(unit + 1, cost);
                run.Load.Pop();
            }
            foreach (Run run in
                from fleet in problem.Fleets
                where lane.Costs.ContainsKey(fleet.Id)
                from vehicle in Enumerable.Range(1, fleet.Count)
                from period in Enumerable.Range(1, Math.Min(problem.Periods, centre.HasDuePeriod ? centre.DuePeriod : 99))
                select new Run(lane, centre, fleet, vehicle, period, new([product])))
            {
                runs.Add(run);
                if (cost + lane.Costs[run.Fleet.Id] < best && IsDrivable(run)) Place(unit + 1, cost + lane.Costs[run.Fleet.Id]);
                runs.RemoveAt(runs.Count - 1);
            }
        }
    }

    private bool IsDrivable(Run added)
    {
        List<Run> own = runs.FindAll(run => run.Fleet.Id == added.Fleet.Id && run.Vehicle == added.Vehicle);
        List<Run> day = own.FindAll(run => run.Period == added.Period);
        return (added.Fleet.Owned ? own : day).TrueForAll(run => run.Lane.Plant == added.Lane.Plant)
            && !(problem.HasMaxTripsPerPeriod && day.Count > problem.MaxTripsPerPeriod) && FitsFrom(0, day);
    }

    private bool FitsFrom(double clock, List<Run> left) => left.Count == 0 || left.Exists(run =>
    {
        (Lane lane, Window window) = (run.Lane, run.Centre.Window ?? new Window());
        double arrival = Math.Max(clock + lane.OutboundTime, window.Start);
        double back = arrival + run.Centre.UnloadTime + (lane.HasReturnTime ? lane.ReturnTime : lane.OutboundTime);
        return !(window.HasEnd && arrival > window.End + 1e-7) && back <= problem.PeriodLength + 1e-7
            && FitsFrom(back, left.FindAll(other => !ReferenceEquals(other, run)));
    });

    private sealed record Run(Lane Lane, Centre Centre, Fleet Fleet, int Vehicle, int Period, Stack<string> Load);
}
