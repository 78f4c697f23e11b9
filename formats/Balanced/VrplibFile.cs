using Rumbo.Common;
using Rumbo.Formats.Input;
using Rumbo.Formats.Tsplib;

namespace Rumbo.Formats.Balanced;

/// <summary>
/// Reads problems in the VRPLIB format, which extends TSPLIB95 (Reinelt 1995), and in PyVRP's dialects of it for mixed
/// fleets, several depots, prizes and reloads.
/// </summary>
internal static class VrplibFile
{
    private const string DemandSection = "DEMAND_SECTION";
    private const string WindowSection = "TIME_WINDOW_SECTION";
    private const string ServiceTimeSection = "SERVICE_TIME_SECTION";
    private const string PrizeSection = "PRIZE_SECTION";
    private const string ReleaseTimeSection = "RELEASE_TIME_SECTION";

    private static readonly string[] PlainTypes = ["CVRP", "ACVRP", "DCVRP", "VRPTW", "CVRPTW"];

    // The published results for these types do not round distances, although their files say EUC_2D.
    private static readonly string[] UnroundedTypes = ["HFVRP", "MDVRP", "MDVRPTW", "SDVRPTW"];
    private static readonly string[] FleetTypes = [.. UnroundedTypes, "PCVRPTW", "MTVRPTW", "MTVRPTWR"];

    private static readonly string[] SupportedNames =
    [
        "CAPACITY",
        "SERVICE_TIME",
        .. TsplibKeys.VehicleCount,
        .. VrplibRouteLimits.Keys,
        .. VrplibFleet.Keys,
        .. VrplibFleet.Sections,
        DemandSection,
        WindowSection,
        ServiceTimeSection,
        PrizeSection,
        ReleaseTimeSection,
    ];

    /// <summary>Reads a problem, and applies <c>--rounding</c>.</summary>
    public static BalancedProblem ReadProblem(TsplibFile file, ReadContext context)
    {
        string type = file.FindWord("TYPE") ?? PlainTypes[0];
        if (!PlainTypes.Contains(type) && !FleetTypes.Contains(type))
        {
            throw file.CreateKeyError("TYPE", $"is not CVRP or VRPTW, nor one of {string.Join(", ", FleetTypes)}");
        }

        file.AllowOnly(SupportedNames, "balanced");
        Limits.Setting customerLimit = context.Limits.ForField(
            BalancedProblem.Descriptor.Fields[BalancedProblem.CustomersFieldNumber]
        )!;
        int size = file.ReadDimension(customerLimit, "customer");
        (List<Place> places, Travel travel) = TsplibPlaces.Read(file, size, context, ChooseRounding(file, type));
        BalancedProblem problem = ReadDepotsAndCustomers(file, places, context);
        problem.Travel = travel;

        bool hasFleet =
            FleetTypes.Contains(type)
            || problem.Depots.Count > 1
            || VrplibFleet.Sections.Any(name => file.FindSection(name) is not null)
            || VrplibFleet.Keys.Any(key => file.FindWord(key) is not (null or ""));
        if (hasFleet)
        {
            new VrplibFleet(file, problem, places).Read(context);
        }
        else
        {
            ReadPlainFleet(file, problem);
        }

        if (FleetTypes.Contains(type))
        {
            problem.Balance = Balance.None;
            context.AddNote($"A file of the type {type} asks only for the cheapest plan, unless you give --balance.");
        }

        VrplibRouteLimits.Read(file, problem, context);
        return problem;
    }

    /// <summary>Warns if a benchmark file gives the depot a demand or a service time, which it cannot have.</summary>
    public static void WarnOfDepotValues(double demand, double serviceTime, ReadContext context)
    {
        if (demand != 0)
        {
            context.AddUnusedRuleWarning($"the depot's demand of {demand}. Only customers have a demand.");
        }

        if (serviceTime != 0)
        {
            context.AddUnusedRuleWarning(
                $"the depot's service time of {serviceTime}. To allow for it, let the depot's window start later."
            );
        }
    }

    /// <summary>Chooses how EUC_2D is rounded, to agree with the published results for such files.</summary>
    private static Rounding ChooseRounding(TsplibFile file, string type)
    {
        if (UnroundedTypes.Contains(type))
        {
            return Rounding.None;
        }

        return file.FindSection(WindowSection) is null ? Rounding.Nearest : Rounding.DownTenth;
    }

    private static BalancedProblem ReadDepotsAndCustomers(TsplibFile file, List<Place> places, ReadContext context)
    {
        double[][]? demands = ReadNodeValues(file, DemandSection, places, valueCount: 1);
        double[][]? windows = ReadNodeValues(file, WindowSection, places, valueCount: 2);
        double[][]? serviceTimes = ReadNodeValues(file, ServiceTimeSection, places, valueCount: 1);
        double[][]? prizes = ReadNodeValues(file, PrizeSection, places, valueCount: 1);
        double[][]? releaseTimes = ReadNodeValues(file, ReleaseTimeSection, places, valueCount: 1);
        HashSet<int> depotIndexes = [.. TsplibPlaces.ReadDepotIndexes(file, places, allowsSeveral: true)];
        double defaultServiceTime = file.ReadOptionalNumber("SERVICE_TIME") ?? 0;
        if (serviceTimes is not null && defaultServiceTime != 0)
        {
            context.AddNote($"{ServiceTimeSection} gives every service time, so it replaces SERVICE_TIME.");
        }

        var problem = new BalancedProblem();
        foreach ((int index, Place place) in places.Index())
        {
            Window? window = windows is null ? null : new Window { Start = windows[index][0], End = windows[index][1] };
            if (depotIndexes.Contains(index))
            {
                WarnOfDepotValues(demands?[index][0] ?? 0, serviceTimes?[index][0] ?? 0, context);
                problem.Depots.Add(
                    new BalancedDepot
                    {
                        Id = place.Id,
                        Location = place.Location,
                        Window = window,
                    }
                );
                continue;
            }

            var customer = new BalancedCustomer
            {
                Id = place.Id,
                Location = place.Location,
                Demand = demands?[index][0] ?? 0,
                ServiceTime = serviceTimes?[index][0] ?? defaultServiceTime,
                Window = window,
                ReleaseTime = releaseTimes?[index][0] ?? 0,
            };

            // In this format, a customer without a prize must be served.
            if (prizes is not null && prizes[index][0] != 0)
            {
                customer.Penalty = prizes[index][0];
            }

            problem.Customers.Add(customer);
        }

        return problem;
    }

    /// <summary>Reads equal vehicles at one depot, which need no list.</summary>
    private static void ReadPlainFleet(TsplibFile file, BalancedProblem problem)
    {
        problem.Depot = problem.Depots[0];
        problem.Depots.Clear();
        if (file.ReadOptionalNumber("CAPACITY") is double capacity)
        {
            problem.Capacity = capacity;
        }

        if (file.ReadVehicleCount() is int vehicleCount)
        {
            problem.MaxVehicles = vehicleCount;
        }
    }

    /// <summary>Reads a section's values for each place, in the places' order. Returns null if it is absent.</summary>
    private static double[][]? ReadNodeValues(TsplibFile file, string sectionName, List<Place> places, int valueCount)
    {
        if (file.FindSection(sectionName) is not { } section)
        {
            return null;
        }

        Dictionary<string, double[]> valuesById = section
            .ReadNodes(places.Count, valueCount)
            .ToDictionary(node => node.Id, node => node.Values);
        var values = new double[places.Count][];
        foreach ((int index, Place place) in places.Index())
        {
            values[index] = valuesById.GetValueOrDefault(place.Id)
                ?? throw section.CreateError($"{sectionName} has no line for node {MessageText.Quote(place.Id)}");
        }

        return values;
    }
}
