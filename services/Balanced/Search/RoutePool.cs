namespace Rumbo.Balanced.Search;

/// <summary>A feasible route in a <see cref="RoutePool"/>. Its mask has one bit for each of its customers.</summary>
internal sealed record PooledRoute(ulong CustomerMask, double Duration, double Distance, int[] Customers);

/// <summary>
/// Collects the routes that annealing finds on a small problem, for <see cref="RouteRecombination"/>. It keeps the
/// shortest route for each combination of customers and duration.
/// </summary>
/// <param name="sharedPool">
/// For the pool of a single task, the pool into which it will be merged. Routes that are already there are not added.
/// </param>
internal sealed class RoutePool(RoutePool? sharedPool = null)
{
    /// <summary>The customers of a route must fit in the bits of one integer.</summary>
    public const int MaxCustomers = 64;

    private const int MaxRoutes = 300_000;

    // The duration in the key has single precision, so that durations that differ only by rounding are the same.
    private readonly Dictionary<(ulong CustomerMask, float Duration), PooledRoute> routes = [];

    public IReadOnlyCollection<PooledRoute> Routes => routes.Values;

    /// <summary>Adds each route of a feasible plan, unless an equivalent one is known that is as short.</summary>
    public void AddRoutes(LinkedPlan plan)
    {
        foreach (int route in plan.UsedRoutes)
        {
            ref RouteSummary summary = ref plan.Routes[route];
            (ulong, float) key = (summary.CustomerMask, (float)summary.Workload);
            bool isShared = sharedPool is not null && sharedPool.HasRouteAsShort(key, summary.Cost);
            if (isShared || HasRouteAsShort(key, summary.Cost))
            {
                continue;
            }

            routes[key] = new PooledRoute(summary.CustomerMask, summary.Workload, summary.Cost, plan.ListStops(route));
        }
    }

    /// <summary>
    /// Adds another pool's routes. A full pool is emptied first, so that it keeps up with the search.
    /// </summary>
    public void Merge(RoutePool source)
    {
        if (routes.Count > MaxRoutes)
        {
            routes.Clear();
        }

        foreach (((ulong, float) key, PooledRoute route) in source.routes)
        {
            if (!HasRouteAsShort(key, route.Distance))
            {
                routes[key] = route;
            }
        }
    }

    private bool HasRouteAsShort((ulong, float) key, double distance) =>
        routes.TryGetValue(key, out PooledRoute? route) && route.Distance <= distance;
}
