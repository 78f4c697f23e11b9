namespace Rumbo.Formats.Vroom;

/// <summary>
/// A plan in the form of VROOM's answer. <see cref="VroomWriter"/> adds the summary when it writes it.
/// </summary>
internal sealed record VroomAnswer(
    IReadOnlyList<VroomRoute> Routes,
    IReadOnlyList<UnassignedTask> Unassigned,
    int AmountLength
)
{
    /// <summary>Whether the steps have distances.</summary>
    public required bool HasDistances { get; init; }

    public IReadOnlyList<string> Warnings { get; init; } = [];

    public TimeSpan LoadingTime { get; init; }

    public TimeSpan SolvingTime { get; init; }

    /// <summary>The time that it took to get the geometry of the routes.</summary>
    public TimeSpan RoutingTime { get; init; }

    /// <summary>Describes a plan of a VROOM problem. The routes are in the order of the input's vehicles.</summary>
    /// <param name="problem">The problem.</param>
    /// <param name="plan">The stops of each vehicle.</param>
    /// <param name="evaluated">The same plan as the service has returned it.</param>
    public static VroomAnswer Create(VroomProblem problem, VroomPlan plan, BalancedPlan evaluated)
    {
        VroomInput input = problem.Input;
        var evaluatedByFirstTask = evaluated
            .Routes.Where(route => route.Customers.Count > 0)
            .ToDictionary(route => route.Customers[0]);
        IEnumerable<VroomRoute> routes = input.Vehicles.Join(
            plan.Routes,
            vehicle => vehicle,
            route => route.Vehicle,
            (_, route) => VroomRouteBuilder.Build(input, route, evaluatedByFirstTask[route.Tasks.First().Name])
        );

        HashSet<string> served = [.. evaluated.Routes.SelectMany(route => route.Customers)];
        ILookup<string, Violation> reasons = ListReasons(evaluated);
        IEnumerable<UnassignedTask> unassigned = input
            .Tasks.Where(task => !served.Contains(task.Name))
            .Select(task => new UnassignedTask(task.Type, task.Id, task.Description, task.Place, reasons[task.Name]));

        return new VroomAnswer([.. routes], [.. unassigned], input.AmountLength)
        {
            HasDistances = input.Vehicles.All(input.HasDistances),
        };
    }

    /// <summary>Returns the reasons why customers are left out, by the ids of the customers.</summary>
    public static ILookup<string, Violation> ListReasons(BalancedPlan plan) =>
        plan
            .Unserved.SelectMany(
                unserved => unserved.Reasons,
                (unserved, reason) => (unserved.Customer, Reason: reason)
            )
            .ToLookup(pair => pair.Customer, pair => pair.Reason);
}

/// <summary>A task that no route serves, with Rumbo's reasons.</summary>
internal sealed record UnassignedTask(
    string Type,
    ulong Id,
    string Description,
    VroomPlace Place,
    IEnumerable<Violation> Reasons
);

/// <summary>One route of an answer. Its totals come from its steps.</summary>
internal sealed record VroomRoute(ulong Vehicle, string Description, IReadOnlyList<VroomStep> Steps)
{
    public double Cost { get; init; }

    public double Priority { get; init; }

    public required double[] Delivery { get; init; }

    public required double[] Pickup { get; init; }

    public bool MissesBreak { get; init; }

    /// <summary>The route's line as an encoded polyline, or null if it was not asked for.</summary>
    public string? Geometry { get; init; }

    public double Setup => Steps.Sum(step => step.Setup);

    public double Service => Steps.Sum(step => step.Service);

    public double WaitingTime => Steps.Sum(step => step.WaitingTime);

    /// <summary>The time spent driving.</summary>
    public double Duration => Steps[^1].Duration;

    public double? Distance => Steps[^1].Distance;

    public IEnumerable<VroomViolation> Violations =>
        Steps.SelectMany(step => step.Violations).Concat(MissesBreak ? [new(VroomViolations.MissingBreak)] : []);

    /// <summary>
    /// Sets the distance of each step in whole metres. A break's is in proportion to its driving time.
    /// </summary>
    /// <param name="legDistances">The length of the leg to each task, and then of the leg to the end.</param>
    public void SetDistances(double[] legDistances)
    {
        int[] legEnds = [.. Enumerable.Range(0, Steps.Count).Where(index => Steps[index].Type != StepTypes.Break)];
        double distanceBeforeLeg = 0;
        Steps[0].Distance = 0;
        foreach ((int first, int last, double distance) in legEnds.Zip(legEnds.Skip(1), legDistances))
        {
            double legTime = Steps[last].Duration - Steps[first].Duration;
            for (int index = first + 1; index < last; index++)
            {
                double share = legTime > 0 ? (Steps[index].Duration - Steps[first].Duration) / legTime : 0;
                Steps[index].Distance = VroomUnits.Round(distanceBeforeLeg + (share * distance));
            }

            distanceBeforeLeg += distance;
            Steps[last].Distance = VroomUnits.Round(distanceBeforeLeg);
        }
    }
}

/// <summary>One step of a route in an answer.</summary>
internal sealed class VroomStep(string type)
{
    public string Type => type;

    /// <summary>The id of the task or the break. The start and the end have none.</summary>
    public ulong? Id { get; set; }

    public string Description { get; set; } = "";

    /// <summary>Where the step is. A break has no place.</summary>
    public VroomPlace? Place { get; set; }

    public double Arrival { get; set; }

    public double WaitingTime { get; set; }

    public double Setup { get; set; }

    public double Service { get; set; }

    /// <summary>The time spent driving from the start of the route to this step.</summary>
    public double Duration { get; set; }

    /// <summary>The distance from the start of the route to this step, or null if distances are not known.</summary>
    public double? Distance { get; set; }

    /// <summary>The load on board after the step.</summary>
    public double[] Load { get; set; } = [];

    public List<VroomViolation> Violations { get; } = [];

    public double Start => Arrival + WaitingTime;

    public double Departure => Start + Setup + Service;
}
