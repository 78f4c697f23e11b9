namespace Rumbo.Covering.Model;

/// <summary>Takes visits out of a plan that has no facility twice.</summary>
internal static class Trimming
{
    // A detour of no length can come out a little below 0.
    private const double SummingNoise = 1e-14;

    /// <summary>A visit is idle if others cover its customers too, and it is no short cut.</summary>
    public static Plan WithoutIdleVisits(CheckedProblem problem, Plan plan)
    {
        int[] counts = Counts(problem, plan);
        var routes = new List<Route>();
        foreach ((int vehicle, int[] facilities) in plan.Routes)
        {
            List<int> kept = [.. facilities];
            double duration = Evaluator.Duration(problem, facilities);
            for (int before = int.MaxValue; kept.Count < before;)
            {
                before = kept.Count;
                for (int position = kept.Count - 1; position >= 0; position--)
                {
                    bool isIdle = Loss(problem, kept[position], counts) == 0 && Saving(problem, kept, position) >= -SummingNoise * duration;
                    if (isIdle) Drop(problem, kept, position, counts);
                }
            }
            // A whole route of short cuts can still be idle.
            if (!IsIdle(problem, kept, counts)) routes.Add(new Route(vehicle, [.. kept]));
        }
        return new Plan([.. routes]);
    }

    /// <summary>Shortens each route that takes too long, by the visits that give least for their time.</summary>
    public static Plan WithinLimits(CheckedProblem problem, Plan plan)
    {
        int[] counts = Counts(problem, plan);
        return new Plan(Array.ConvertAll(plan.Routes, route =>
        {
            List<int> kept = [.. route.Facilities];
            while (Evaluator.Duration(problem, [.. kept]) is var duration
                && (duration > problem.Limit(route.Vehicle) || double.IsInfinity(duration)))
            {
                // Many at a time while a route is far too long, or a long one would take quadratic time.
                int drops = double.IsFinite(duration)
                    ? 1 + (int)(kept.Count * (1 - (problem.Limit(route.Vehicle) / duration)) / 4)
                    : 1 + (kept.Count / 256);
                int[] worst = [.. Enumerable.Range(0, kept.Count).OrderByDescending(Waste).Take(drops).OrderDescending()];
                foreach (int position in worst) Drop(problem, kept, position, counts);
            }
            return route with { Facilities = [.. kept] };

            // Between two missing roads the saving is not a number, and the visit is as good as any to drop.
            double Waste(int position) =>
                Saving(problem, kept, position) / (Loss(problem, kept[position], counts) + 1e-100) is var waste && double.IsNaN(waste)
                    ? double.MaxValue
                    : waste;
        }));
    }

    private static int[] Counts(CheckedProblem problem, Plan plan)
    {
        var counts = new int[problem.Customers.Length];
        foreach (int facility in plan.Routes.SelectMany(route => route.Facilities)) Tally(problem, facility, counts, 1);
        return counts;
    }

    private static bool IsIdle(CheckedProblem problem, List<int> route, int[] counts)
    {
        route.ForEach(facility => Tally(problem, facility, counts, -1));
        if (route.TrueForAll(facility =>
            Array.TrueForAll(problem.Covers[facility], it => counts[it] > 0 || problem.Customers[it].Weight == 0)))
        {
            return true;
        }
        route.ForEach(facility => Tally(problem, facility, counts, 1));
        return false;
    }

    private static double Loss(CheckedProblem problem, int facility, int[] counts)
    {
        double loss = 0;
        foreach (int customer in problem.Covers[facility]) loss += counts[customer] == 1 ? problem.Customers[customer].Weight : 0;
        return loss;
    }

    private static double Saving(CheckedProblem problem, List<int> route, int position)
    {
        int facility = route[position], before = position > 0 ? route[position - 1] : problem.Depot;
        int after = position + 1 < route.Count ? route[position + 1] : problem.EndDepot;
        return problem.Roads.Duration(before, facility) + problem.ServiceTimes[facility] + problem.Roads.Duration(facility, after)
            - (route.Count == 1 ? 0 : problem.Roads.Duration(before, after));
    }

    private static void Drop(CheckedProblem problem, List<int> route, int position, int[] counts)
    {
        Tally(problem, route[position], counts, -1);
        route.RemoveAt(position);
    }

    private static void Tally(CheckedProblem problem, int facility, int[] counts, int change)
    {
        foreach (int customer in problem.Covers[facility]) counts[customer] += change;
    }
}
