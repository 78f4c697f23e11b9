namespace Rumbo.Benchmarks;

/// <summary>Compares the methods of the balanced family as its thesis does: by number of plans, hypervolume and C(A, B).</summary>
internal static class FrontBenchmarks
{
    private const double Seconds = 3;

    private static readonly string[] Methods = ["auto", "scatter-search", "moamp"];

    public static async Task CompareAsync(string rumbo)
    {
        using Server server = await Server.StartAsync(rumbo);
        foreach (int customers in (int[])[25, 100])
        {
            var fronts = new List<BalancedPlan[]>();
            foreach (string method in Methods)
            {
                var request = new BalancedSolveRequest
                {
                    Problem = Generated.Balanced(customers),
                    Options = Generated.Limits(Seconds, threads: 1),
                };
                request.Options.Method = method;
                fronts.Add([.. (await server.Balanced.SolveAsync(request)).Solution.Front]);
            }
            // The corner is a tenth beyond the worst figures of any front.
            (double right, double top) = (1.1 * fronts.Max(front => front[^1].Distance), 1.1 * fronts.Max(front => front[0].Imbalance));
            double Volume(BalancedPlan[] front) =>
                front.Select(
                    (plan, index) => (right - plan.Distance) * ((index == 0 ? top : front[index - 1].Imbalance) - plan.Imbalance)).Sum();
            foreach ((string method, BalancedPlan[] front) in Methods.Zip(fronts))
            {
                string covers = string.Join(", ", Methods.Zip(fronts, (other, its) => $"{other} {Covered(front, its):0.00}"));
                Console.WriteLine($"  {customers} customers, {method}: {front.Length} plans, shortest {front[0].Distance:0}, " +
                    $"hypervolume {Volume(front) / Volume(fronts[0]):0.000} of auto's; covers {covers}");
            }
        }
    }

    private static double Covered(BalancedPlan[] one, BalancedPlan[] other) =>
        other.Average(plan => one.Any(it => it.Distance <= plan.Distance + 1e-6 && it.Imbalance <= plan.Imbalance + 1e-6) ? 1 : 0);
}
