using Rumbo.Balanced.Model;
using Rumbo.Common;
using Rumbo.Runtime.Proving;

namespace Rumbo.Balanced.Exact;

/// <summary>
/// The indices of an arc's variables <c>go</c>, <c>clock</c> and <c>load</c>. The last two may be absent.
/// </summary>
internal readonly record struct ArcVariables(int IsUsed, int Clock, int Load);

/// <summary>
/// The two-index model of De Santiago Badillo (2011), with time and load as flows along the arcs. Unlike the thesis's
/// model, it also brings every vehicle back before the depot closes. <see cref="FlowData"/> scales its numbers.
/// <para>The variables, by their names in an exported model, in which the depot is 0 and customers count from 1:</para>
/// <list type="bullet">
/// <item><c>go_i_j</c> is 1 if a vehicle drives from i to j.</item>
/// <item><c>clock_i_j</c> is the start of service at customer i if that arc is used, and otherwise 0.</item>
/// <item><c>load_i_j</c> is the demand delivered up to and including i if that arc is used, and otherwise 0.</item>
/// <item>
/// <c>waits_i</c> is 1 if the vehicle waits for the window of i. It exists only if the imbalance is the range.
/// </item>
/// <item><c>turn_i</c> orders the customers that are joined by arcs that take no time.</item>
/// <item><c>longest</c> and <c>shortest</c> enclose the durations of all routes.</item>
/// </list>
/// <para>The constraints:</para>
/// <list type="bullet">
/// <item>
/// <c>leave_i</c>, <c>enter_i</c>: exactly one arc leaves each customer, and one enters it. The depot has one of each
/// for every route.
/// </item>
/// <item><c>after_i</c>: service starts no earlier than the arrival.</item>
/// <item><c>earliest_i_j</c>, <c>latest_i_j</c>: service starts within the window, and in time to reach j.</item>
/// <item>
/// <c>prompt_i</c>, <c>opening_i</c>: service starts on arrival or, if the vehicle waits, when the window starts. They
/// exist only if the imbalance is the range, where a solver would otherwise let vehicles idle to even out the
/// durations.
/// </item>
/// <item><c>carry_i</c>, <c>room_i_j</c>: the load grows by each demand, and leaves room for the demand of j.</item>
/// <item>
/// <c>longest_i_0</c>, <c>shortest_i_0</c>: a route that ends at i has a duration between the two variables.
/// </item>
/// <item><c>order_i_j</c>: an arc that takes no time leads to a later turn.</item>
/// <item><c>imbalance</c>: the difference between <c>longest</c> and <c>shortest</c> is within its limits.</item>
/// </list>
/// </summary>
internal sealed class FlowFormulation
{
    /// <summary>Every scaled time and load is below this, so it is both their upper bound and the "big M".</summary>
    public const double BigM = 100;

    private const int NoVariable = -1;

    // A scaled value below this is too near to a back end's tolerance to rely on.
    private const double MinReliableValue = 1e-3;

    private readonly CheckedProblem problem;
    private readonly FlowData data;
    private readonly MipBuilder builder;

    private readonly Dictionary<(int From, int To), ArcVariables> arcs = [];
    private readonly int[] waitVariables;
    private readonly int[] turnVariables;

    // Each array has a row for each place. Where a place needs none, its row is a dummy that is not in the model.
    private readonly MipRow[] leaveRows;
    private readonly MipRow[] enterRows;
    private readonly MipRow[] afterArrivalRows;
    private readonly MipRow[] promptStartRows;
    private readonly MipRow[] carryRows;
    private readonly MipRow[] openingRows;

    /// <summary>Adds all variables and rows. The objective is left empty.</summary>
    /// <param name="problem">The problem being modelled.</param>
    /// <param name="isForExport">Whether the model is for a reader, and so has names and is not relaxed.</param>
    public FlowFormulation(CheckedProblem problem, bool isForExport)
    {
        this.problem = problem;
        data = new FlowData(problem, isRelaxed: !isForExport);
        builder = new MipBuilder(keepNames: isForExport);

        LongestVariable = builder.AddContinuous("longest", 0, BigM);
        ShortestVariable = builder.AddContinuous("shortest", 0, IsRange ? BigM : 0);
        ImbalanceRow = builder.AddAtLeastRow("imbalance", 0).AddTerm(LongestVariable).AddTerm(ShortestVariable, -1);

        leaveRows = AddPlaceRows("leave", _ => true, AddDegreeRow);
        enterRows = AddPlaceRows("enter", _ => true, AddDegreeRow);
        afterArrivalRows = AddPlaceRows("after", IsCustomer, (name, _) => builder.AddAtLeastRow(name, 0));
        promptStartRows = AddPlaceRows(
            "prompt",
            place => IsCustomer(place) && IsRange,
            (name, _) => builder.AddAtMostRow(name, 0)
        );
        carryRows = AddPlaceRows(
            "carry",
            place => IsCustomer(place) && data.CanExceedCapacity,
            (name, place) => builder.AddEqualityRow(name, data.GetScaledDemand(place))
        );

        waitVariables = [.. data.Places.Select(AddWaitVariable)];
        turnVariables = [.. data.Places.Select(_ => NoVariable)];
        openingRows = AddPlaceRows("opening", NeedsWaitVariable, AddOpeningRow);

        foreach (int from in data.Places)
        {
            foreach (int to in data.Places.Where(to => data.IsArcUsable(from, to)))
            {
                AddArc(from, to);
            }
        }
    }

    public MipProblem Model => builder.Model;

    /// <inheritdoc cref="FlowData.TimeUnit"/>
    public double TimeUnit => data.TimeUnit;

    /// <summary>The variables of each usable arc.</summary>
    public IReadOnlyDictionary<(int From, int To), ArcVariables> Arcs => arcs;

    public int LongestVariable { get; }

    public int ShortestVariable { get; }

    public MipRow ImbalanceRow { get; }

    private bool IsRange => problem.Balance == Balance.Range;

    /// <summary>
    /// Adds a row that excludes exactly this plan, by forbidding that all of its arcs are used together.
    /// </summary>
    public void Exclude(Plan plan)
    {
        (int, int)[] planArcs = [.. plan.Routes.SelectMany(route => ListArcs(route.Stops))];
        MipRow row = builder.AddAtMostRow("", planArcs.Length - 1);
        foreach ((int, int) arc in planArcs)
        {
            row.AddTerm(arcs[arc].IsUsed);
        }
    }

    /// <summary>
    /// Converts a plan to values of the variables. Returns null if it uses an arc that the model lacks.
    /// </summary>
    public MipSolution? ToMipSolution(Plan plan)
    {
        var values = new double[builder.Model.Variables.Count];
        values[ShortestVariable] = IsRange ? BigM : 0;
        foreach (int[] route in plan.Routes.Select(route => route.Stops).Where(stops => stops.Length > 0))
        {
            double time = 0;
            double load = 0;
            int turn = 0;
            foreach ((int from, int to) in ListArcs(route))
            {
                if (!arcs.TryGetValue((from, to), out ArcVariables arc))
                {
                    return null;
                }

                double arrival = time + data.GetArcTime(from, to);
                SetValue(arc.IsUsed, 1);
                SetValue(arc.Clock, time / data.TimeUnit);
                SetValue(arc.Load, load);
                SetValue(turnVariables[to], turn);
                SetValue(waitVariables[to], arrival < data.GetWindowStart(to) ? 1 : 0);

                time = Math.Max(arrival, data.GetWindowStart(to));
                load += data.CanExceedCapacity ? data.GetScaledDemand(to) : 0;
                turn++;
            }

            double duration = time / data.TimeUnit;
            values[LongestVariable] = Math.Max(values[LongestVariable], duration);
            values[ShortestVariable] = Math.Min(values[ShortestVariable], duration);
        }

        return new MipSolution { Values = { values } };

        void SetValue(int variable, double value)
        {
            if (variable != NoVariable)
            {
                values[variable] = value;
            }
        }
    }

    /// <summary>Reads the routes from values of the variables.</summary>
    public Plan ToPlan(MipSolution solution)
    {
        ILookup<int, int> successors = arcs.Where(arc => solution.Values[arc.Value.IsUsed] > 0.5)
            .ToLookup(arc => arc.Key.From, arc => arc.Key.To);
        return Plan.FromCustomers(successors[problem.Depot].Select(FollowRoute));

        int[] FollowRoute(int firstCustomer)
        {
            var customers = new List<int>();
            for (int place = firstCustomer; IsCustomer(place); place = successors[place].Single())
            {
                customers.Add(place);
            }

            return [.. customers];
        }
    }

    private bool IsCustomer(int place) => place != problem.Depot;

    private bool NeedsWaitVariable(int place) => IsRange && IsCustomer(place) && data.GetWindowStart(place) > 0;

    /// <summary>Returns the number that a place has in the names of variables and rows.</summary>
    private int ToExportNumber(int place) => IsCustomer(place) ? place + 1 : 0;

    private IEnumerable<(int From, int To)> ListArcs(int[] route) =>
        route.Prepend(problem.Depot).Zip(route.Append(problem.Depot));

    private MipRow[] AddPlaceRows(string prefix, Func<int, bool> needsRow, Func<string, int, MipRow> addRow)
    {
        var rows = new MipRow[problem.Places.Length];
        foreach (int place in data.Places)
        {
            rows[place] = needsRow(place) ? addRow($"{prefix}_{ToExportNumber(place)}", place) : new MipRow();
        }

        return rows;
    }

    private MipRow AddDegreeRow(string name, int place)
    {
        if (IsCustomer(place))
        {
            return builder.AddEqualityRow(name, 1);
        }

        // A row's bounds may not cross. So if no number of routes is feasible, it asks for more than there can be.
        return problem.MinRoutes > problem.MaxRoutes
            ? builder.AddEqualityRow(name, problem.CustomerCount + 1)
            : builder.AddRangeRow(name, problem.MinRoutes, problem.MaxRoutes);
    }

    private int AddWaitVariable(int place)
    {
        if (!NeedsWaitVariable(place))
        {
            return NoVariable;
        }

        // Waiting allows service to start later than the arrival.
        int waits = builder.AddBinary($"waits_{ToExportNumber(place)}");
        promptStartRows[place].AddTerm(waits, -data.ScaleTime(data.GetWindowStart(place)));
        return waits;
    }

    private MipRow AddOpeningRow(string name, int place)
    {
        double windowStart = data.ScaleTime(data.GetWindowStart(place));
        return builder.AddAtMostRow(name, BigM + windowStart).AddTerm(waitVariables[place], BigM);
    }

    private void AddArc(int from, int to)
    {
        string name = $"{ToExportNumber(from)}_{ToExportNumber(to)}";
        double arcTime = data.ScaleTime(data.GetArcTime(from, to));
        int isUsed = builder.AddBinary($"go_{name}");
        leaveRows[from].AddTerm(isUsed);
        enterRows[to].AddTerm(isUsed);
        afterArrivalRows[to].AddTerm(isUsed, -arcTime);
        promptStartRows[to].AddTerm(isUsed, -arcTime);

        // A vehicle leaves the depot at time 0 with nothing delivered, so such an arc carries no flow.
        if (!IsCustomer(from))
        {
            arcs[(from, to)] = new ArcVariables(isUsed, NoVariable, NoVariable);
            return;
        }

        int clock = AddTimeFlow(from, to, name, isUsed);
        int load = data.CanExceedCapacity ? AddLoadFlow(from, to, name, isUsed) : NoVariable;
        var variables = new ArcVariables(isUsed, clock, load);
        arcs[(from, to)] = variables;

        if (!IsCustomer(to))
        {
            AddDurationRows(name, variables, arcTime);
        }
        else if (arcTime < MinReliableValue)
        {
            AddOrderRow(from, to, name, isUsed);
        }
    }

    private int AddTimeFlow(int from, int to, string name, int isUsed)
    {
        int clock = builder.AddContinuous($"clock_{name}", 0, BigM);
        double latestStart = data.ScaleTime(data.GetLatestStart(from, to));
        builder.AddAtMostRow($"latest_{name}", 0).AddTerm(clock).AddTerm(isUsed, -latestStart - data.LimitMargin);
        if (data.GetWindowStart(from) > 0)
        {
            double earliestStart = data.ScaleTime(data.GetWindowStart(from));
            builder.AddAtLeastRow($"earliest_{name}", 0).AddTerm(clock).AddTerm(isUsed, -earliestStart);
        }

        afterArrivalRows[from].AddTerm(clock);
        promptStartRows[from].AddTerm(clock);
        openingRows[from].AddTerm(clock);
        afterArrivalRows[to].AddTerm(clock, -1);
        promptStartRows[to].AddTerm(clock, -1);
        return clock;
    }

    private int AddLoadFlow(int from, int to, string name, int isUsed)
    {
        int load = builder.AddContinuous($"load_{name}", 0, BigM);
        double maxLoad = Math.Max(MinReliableValue, FlowData.FullScale + data.LimitMargin - data.GetScaledDemand(to));
        builder.AddAtMostRow($"room_{name}", 0).AddTerm(load).AddTerm(isUsed, -maxLoad);
        carryRows[from].AddTerm(load);
        carryRows[to].AddTerm(load, -1);
        return load;
    }

    /// <summary>
    /// Links the duration of a route that ends with this arc to the longest and the shortest duration.
    /// </summary>
    private void AddDurationRows(string name, ArcVariables arc, double arcTime)
    {
        if (problem.Balance != Balance.None)
        {
            builder
                .AddAtLeastRow($"longest_{name}", 0)
                .AddTerm(LongestVariable)
                .AddTerm(arc.Clock, -1)
                .AddTerm(arc.IsUsed, -arcTime);
        }

        if (IsRange)
        {
            double coefficient = Math.Max(MinReliableValue, BigM - arcTime);
            builder
                .AddAtMostRow($"shortest_{name}", BigM)
                .AddTerm(ShortestVariable)
                .AddTerm(arc.Clock, -1)
                .AddTerm(arc.IsUsed, coefficient);
        }
    }

    /// <summary>
    /// The flow of time rules out subtours, except those that take no time. So an arc that takes almost none also gets
    /// an ordering constraint (Miller, Tucker and Zemlin 1960).
    /// </summary>
    private void AddOrderRow(int from, int to, string name, int isUsed)
    {
        int fromTurn = GetOrAddTurnVariable(from);
        int toTurn = GetOrAddTurnVariable(to);
        builder
            .AddAtMostRow($"order_{name}", problem.CustomerCount - 1)
            .AddTerm(fromTurn)
            .AddTerm(toTurn, -1)
            .AddTerm(isUsed, problem.CustomerCount);
    }

    private int GetOrAddTurnVariable(int place)
    {
        if (turnVariables[place] == NoVariable)
        {
            turnVariables[place] = builder.AddContinuous($"turn_{ToExportNumber(place)}", 0, problem.CustomerCount - 1);
        }

        return turnVariables[place];
    }
}
