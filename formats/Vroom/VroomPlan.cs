using System.Text.Json;
using Rumbo.Common;
using Rumbo.Formats.Json;

namespace Rumbo.Formats.Vroom;

/// <summary>One stop of a route: its start, a task, a break or its end.</summary>
internal sealed record VroomStop(string Type)
{
    public VroomTask? Task { get; init; }

    /// <summary>The position of the break among those of the vehicle.</summary>
    public int? BreakIndex { get; init; }

    /// <summary>The step that the user wrote for this stop, which may bound its time.</summary>
    public PlannedStep? Source { get; init; }

    /// <summary>
    /// Returns the windows in which the stop should start. A route should not start before its vehicle's window, and
    /// should not end after it.
    /// </summary>
    public VroomWindow[] GetWindows(VroomVehicle vehicle) =>
        (Type, vehicle.Window) switch
        {
            (StepTypes.Start, VroomWindow window) =>
            [
                window with
                {
                    End = VroomTimetable.Never / VroomUnits.TicksPerSecond,
                },
            ],
            (StepTypes.End, VroomWindow window) => [window with { Start = 0 }],
            (StepTypes.Break, _) => vehicle.Breaks[BreakIndex!.Value].Windows,
            _ => Task?.Windows ?? [],
        };
}

/// <summary>The stops of one vehicle in order, from its start to its end. At least one is a task.</summary>
internal sealed record PlannedRoute(VroomVehicle Vehicle, VroomStop[] Stops)
{
    public IEnumerable<VroomTask> Tasks => Stops.Select(stop => stop.Task).OfType<VroomTask>();
}

/// <summary>The decisions of a plan in VROOM's terms: which vehicle makes which stops. It has no times.</summary>
internal sealed class VroomPlan(VroomProblem problem, IReadOnlyList<PlannedRoute> routes)
{
    public IReadOnlyList<PlannedRoute> Routes => routes;

    public bool HasTimeBounds =>
        routes.SelectMany(route => route.Stops).Any(stop => (stop.Source?.After ?? stop.Source?.Before) is not null);

    /// <summary>Whether a JSON text is one of VROOM's answers. A plan in Rumbo's own JSON has no code.</summary>
    public static bool IsAnswer(ReadOnlySpan<byte> utf8) => UntypedJson.ReadTopLevelNames(utf8).Contains("code");

    /// <summary>Reads the routes of an answer. Its figures are not read, because they are all computed again.</summary>
    public static VroomPlan ReadAnswer(VroomProblem problem, ReadOnlyMemory<byte> utf8)
    {
        Dictionary<ulong, VroomVehicle> unusedVehicles = problem.Input.Vehicles.ToDictionary(vehicle => vehicle.Id);
        return UntypedJson.Read(utf8, root =>
        {
            var answer = new VroomObject(root, "", keys: null);
            var routes = answer.GetList("routes", ReadRoute);
            return FromSteps(
                problem,
                routes ?? throw answer.CreateError("routes", "is missing: this answer has no plan")
            );
        });

        (VroomVehicle, PlannedStep[]) ReadRoute(JsonElement element, string path)
        {
            var route = new VroomObject(element, path, keys: null);
            ulong id = route.GetId("vehicle");
            return unusedVehicles.Remove(id, out VroomVehicle? vehicle)
                ? (vehicle, route.GetList("steps", VroomItemReader.ReadStep) ?? [])
                : throw route.CreateError("vehicle", $"{id} is not a vehicle of the problem, or has another route");
        }
    }

    /// <summary>Looks up what the steps name, and refuses any that is unknown or repeated.</summary>
    public static VroomPlan FromSteps(VroomProblem problem, IEnumerable<(VroomVehicle, PlannedStep[])> stepsOfVehicles)
    {
        List<PlannedRoute> routes = [];
        HashSet<string> plannedTasks = [];
        foreach ((VroomVehicle vehicle, PlannedStep[] steps) in stepsOfVehicles)
        {
            PlannedStep? start = steps is [{ Type: StepTypes.Start }, ..] ? steps[0] : null;
            PlannedStep? end = steps is [.., { Type: StepTypes.End }] ? steps[^1] : null;
            var unplannedBreaks = vehicle.Breaks.Index().ToDictionary(entry => entry.Item.Id, entry => entry.Index);

            List<VroomStop> stops = [new(StepTypes.Start) { Source = start }];
            foreach (PlannedStep step in steps.Where(step => step != start && step != end))
            {
                stops.Add(
                    step.Type == StepTypes.Break
                        ? FindBreak(step, unplannedBreaks)
                        : FindTask(problem, step, plannedTasks)
                );
            }

            stops.Add(new VroomStop(StepTypes.End) { Source = end });
            routes.Add(new PlannedRoute(vehicle, [.. stops]));
        }

        return new VroomPlan(problem, [.. routes.Where(route => route.Tasks.Any())]);
    }

    /// <summary>
    /// Gives each route of a balanced plan one vehicle of its kind. Where it can, a route gets the vehicle that had
    /// most of its tasks in an earlier plan.
    /// </summary>
    public static VroomPlan FromBalancedPlan(VroomProblem problem, BalancedPlan plan, VroomPlan earlierPlan)
    {
        BalancedRoute[] routes = [.. plan.Routes.Where(route => route.Customers.Count > 0)];
        string[] customers = [.. routes.SelectMany(route => route.Customers)];
        if (!customers.All(problem.TasksByName.ContainsKey) || customers.Distinct().Count() < customers.Length)
        {
            throw ValidationErrors.CreateException("", "the plan has a customer that is unknown or repeated");
        }

        VroomVehicle?[] vehicles = earlierPlan.MatchVehicles(routes);
        var unusedByKind = problem
            .Input.Vehicles.Except(vehicles.OfType<VroomVehicle>())
            .GroupBy(vehicle => problem.GetKind(vehicle).Id)
            .ToDictionary(kind => kind.Key, kind => new Queue<VroomVehicle>(kind));

        List<PlannedRoute> plannedRoutes = [];
        foreach ((BalancedRoute route, VroomVehicle? matched) in routes.Zip(vehicles))
        {
            VroomVehicle? vehicle = matched;
            if (vehicle is null && unusedByKind.GetValueOrDefault(route.Vehicle)?.TryDequeue(out vehicle) != true)
            {
                throw ValidationErrors.CreateException("", "the plan has a route for which there is no vehicle");
            }

            plannedRoutes.Add(new PlannedRoute(vehicle!, ListStops(problem, route, problem.GetKind(vehicle!))));
        }

        return new VroomPlan(problem, plannedRoutes);
    }

    /// <summary>Returns the plan as a solution of the balanced problem.</summary>
    /// <param name="keepsBreaks">Whether the breaks stay where they are. Otherwise the service places them.</param>
    public BalancedSolution ToSolution(bool keepsBreaks)
    {
        var plan = new BalancedPlan();
        foreach (PlannedRoute planned in routes)
        {
            BalancedVehicle kind = problem.GetKind(planned.Vehicle);
            var route = new BalancedRoute { Vehicle = kind.Id };
            foreach (VroomStop stop in planned.Stops)
            {
                if (stop.Task is { } task)
                {
                    route.Customers.Add(task.Name);
                }
                else if (keepsBreaks && stop.BreakIndex is int index)
                {
                    route.Breaks.Add(new TakenBreak { Id = kind.Breaks[index].Id, After = route.Customers.Count });
                }
            }

            plan.Routes.Add(route);
        }

        return new BalancedSolution { Front = { plan } };
    }

    /// <summary>Throws if the service found that the plan, as a start for the search, breaks a rule.</summary>
    public static void RequireValidStart(BalancedValidateResponse validation)
    {
        var errors = new ValidationErrors();
        foreach (Violation violation in validation.Violations)
        {
            errors.Add("steps", $"are not a valid start. {violation.Message}");
        }

        errors.ThrowIfAny();
    }

    private static VroomStop FindTask(VroomProblem problem, PlannedStep step, HashSet<string> plannedTasks)
    {
        if (step.Type is StepTypes.Start or StepTypes.End)
        {
            throw ValidationErrors.CreateException(
                step.Path,
                "is out of place: the start is first and the end is last"
            );
        }

        string name = $"{step.Type} {step.Id}";
        if (!problem.TasksByName.TryGetValue(name, out VroomTask? task))
        {
            throw ValidationErrors.CreateException($"{step.Path}.id", $"there is no {name}");
        }

        return plannedTasks.Add(name)
            ? new VroomStop(step.Type) { Task = task, Source = step }
            : throw ValidationErrors.CreateException($"{step.Path}.id", $"{name} is in an earlier step too");
    }

    private static VroomStop FindBreak(PlannedStep step, Dictionary<ulong, int> unplannedBreaks) =>
        unplannedBreaks.Remove(step.Id, out int index)
            ? new VroomStop(step.Type) { BreakIndex = index, Source = step }
            : throw ValidationErrors.CreateException(
                $"{step.Path}.id",
                $"break {step.Id} is not a break of this vehicle, or is in an earlier step too"
            );

    private static VroomStop[] ListStops(VroomProblem problem, BalancedRoute route, BalancedVehicle kind)
    {
        var unplannedBreaks = kind.Breaks.Index().ToDictionary(entry => entry.Item.Id, entry => entry.Index);
        ILookup<int, TakenBreak> breaksByLeg = route.Breaks.ToLookup(taken => taken.After);
        List<VroomStop> stops = [new(StepTypes.Start)];
        for (int leg = 0; leg <= route.Customers.Count; leg++)
        {
            foreach (TakenBreak taken in breaksByLeg[leg])
            {
                if (unplannedBreaks.Remove(taken.Id, out int index))
                {
                    stops.Add(new VroomStop(StepTypes.Break) { BreakIndex = index });
                }
            }

            VroomTask? task = leg < route.Customers.Count ? problem.TasksByName[route.Customers[leg]] : null;
            stops.Add(new VroomStop(task?.Type ?? StepTypes.End) { Task = task });
        }

        return [.. stops];
    }

    /// <summary>
    /// Pairs new routes with this plan's vehicles of their kinds, in order of the tasks that they share.
    /// </summary>
    private VroomVehicle?[] MatchVehicles(BalancedRoute[] newRoutes)
    {
        var vehiclesByTask = routes
            .SelectMany(route => route.Tasks, (route, task) => (task.Name, route.Vehicle))
            .ToDictionary();
        var pairs = newRoutes
            .SelectMany(
                (route, index) =>
                    route
                        .Customers.Where(vehiclesByTask.ContainsKey)
                        .Select(name => (Route: index, Vehicle: vehiclesByTask[name]))
            )
            .Where(pair => problem.GetKind(pair.Vehicle).Id == newRoutes[pair.Route].Vehicle)
            .CountBy(pair => pair)
            .OrderByDescending(entry => entry.Value)
            .Select(entry => entry.Key);

        var vehicles = new VroomVehicle?[newRoutes.Length];
        HashSet<VroomVehicle> usedVehicles = [];
        foreach ((int route, VroomVehicle vehicle) in pairs)
        {
            if (vehicles[route] is null && usedVehicles.Add(vehicle))
            {
                vehicles[route] = vehicle;
            }
        }

        return vehicles;
    }
}
