using Rumbo.Common;
using Rumbo.Formats.Input;
using Rumbo.Formats.Tsplib;

namespace Rumbo.Formats.Balanced;

/// <summary>
/// Reads the vehicles of PyVRP's dialects of VRPLIB. A figure is a key that applies to all vehicles, or a section with
/// a line for each. Equal vehicles that follow each other become one kind, which is named after the first, as in v12.
/// </summary>
internal sealed class VrplibFleet
{
    private const string SectionSuffix = "_SECTION";
    private const string Capacity = "CAPACITY";
    private const string FixedCost = "VEHICLES_FIXED_COST";
    private const string DistanceCost = "VEHICLES_UNIT_DISTANCE_COST";
    private const string MaxReloads = "VEHICLES_MAX_RELOADS";
    private const string Depot = "VEHICLES_DEPOT";
    private const string ReloadDepots = "VEHICLES_RELOAD_DEPOT";
    private const string AllowedCustomers = "VEHICLES_ALLOWED_CLIENTS";

    // The published files of the type HFVRP have their costs in hundredths.
    private const double HundredthsPerUnit = 100;

    private static readonly string[] Figures =
    [
        Capacity,
        FixedCost,
        DistanceCost,
        MaxReloads,
        VrplibRouteLimits.DistanceKey,
        VrplibRouteLimits.DurationKey,
    ];

    private static readonly string[] Lists = [Depot, ReloadDepots, AllowedCustomers];

    private readonly TsplibFile file;
    private readonly BalancedProblem problem;
    private readonly Dictionary<string, (int LineNumber, double[] Values)[]> linesByName = [];
    private readonly Dictionary<double, string> depotIds;
    private readonly Dictionary<double, BalancedCustomer> customers = [];
    private readonly int count;

    public VrplibFleet(TsplibFile file, BalancedProblem problem, List<Place> places)
    {
        this.file = file;
        this.problem = problem;
        int? statedCount = file.ReadVehicleCount();
        foreach (string name in Figures.Concat(Lists))
        {
            if (file.FindSection(name + SectionSuffix) is { } section)
            {
                linesByName[name] = ReadLines(
                    section,
                    statedCount,
                    hasOneValue: name is not (ReloadDepots or AllowedCustomers)
                );
                statedCount = linesByName[name].Length;
            }
        }

        count = statedCount ?? FleetDefaults.GetUnlimitedCount(problem);
        Dictionary<string, BalancedCustomer> customersById = problem.Customers.ToDictionary(customer => customer.Id);
        depotIds = [];
        foreach ((double number, int index) in TsplibPlaces.IndexByNumber(places))
        {
            if (customersById.TryGetValue(places[index].Id, out BalancedCustomer? customer))
            {
                customers[number] = customer;
            }
            else
            {
                depotIds[number] = places[index].Id;
            }
        }
    }

    public static string[] Sections { get; } = [.. Figures.Concat(Lists).Select(name => name + SectionSuffix)];

    /// <summary>The keys that a problem can keep only with a list of vehicles.</summary>
    public static string[] Keys { get; } = [FixedCost, DistanceCost, MaxReloads];

    public void Read(ReadContext context)
    {
        bool hasHundredths =
            file.FindWord("TYPE") == "HFVRP"
            && linesByName.ContainsKey(DistanceCost)
            && !problem.Customers.Any(customer => customer.HasPenalty);
        if (hasHundredths)
        {
            context.AddNote(
                "The costs of the vehicles are read as hundredths, as in the published files of this type."
            );
        }

        // Without any section the vehicles are all alike, however many they are.
        int lineCount = linesByName.Count == 0 ? 1 : count;
        BalancedVehicle? previous = null;
        for (int index = 0; index < lineCount; index++)
        {
            BalancedVehicle vehicle = ReadVehicle(index, hasHundredths ? HundredthsPerUnit : 1);
            if (
                vehicle.Equals(previous)
                && GetValues(AllowedCustomers, index).SequenceEqual(GetValues(AllowedCustomers, index - 1))
            )
            {
                problem.Vehicles[^1].Count++;
                continue;
            }

            previous = vehicle.Clone();
            vehicle.Id = $"v{index + 1}";
            vehicle.Count = linesByName.Count == 0 ? count : 1;
            problem.Vehicles.Add(vehicle);
            AllowCustomers(index, vehicle.Id);
        }

        CheckEveryCustomerIsAllowed();
        FleetDefaults.WarnOfIdleDepots(problem, $"Give each vehicle's depot in a {Depot}{SectionSuffix}.", context);
    }

    /// <summary>Returns the values on each vehicle's line, in the order of the vehicles' numbers.</summary>
    private static (int LineNumber, double[] Values)[] ReadLines(TsplibSection section, int? count, bool hasOneValue)
    {
        List<(int LineNumber, double[] Numbers)> lines = section.ReadLines();
        if (lines.Count == 0 || lines.Count != (count ?? lines.Count))
        {
            throw section.CreateError(
                $"{section.Name} needs one line for each of the {count ?? 1} vehicles, not {lines.Count}"
            );
        }

        var sorted = new (int LineNumber, double[] Values)[lines.Count];
        foreach ((int lineNumber, double[] numbers) in lines)
        {
            double number = numbers[0];
            if (
                !double.IsInteger(number)
                || number < 1
                || number > lines.Count
                || sorted[(int)number - 1].Values is not null
            )
            {
                throw TsplibFile.CreateLineError(
                    lineNumber,
                    $"the vehicle {number} is not from 1 to {lines.Count}, or is given twice"
                );
            }

            if (hasOneValue && numbers.Length != 2)
            {
                throw TsplibFile.CreateLineError(
                    lineNumber,
                    $"the vehicle {number} should have 1 value in {section.Name}"
                );
            }

            sorted[(int)number - 1] = (lineNumber, numbers[1..]);
        }

        return sorted;
    }

    private double[] GetValues(string name, int index) => linesByName.GetValueOrDefault(name)?[index].Values ?? [];

    private double? GetFigure(string name, int index) =>
        linesByName.ContainsKey(name) ? GetValues(name, index)[0] : file.ReadOptionalNumber(name);

    private string[] GetDepotIds(string name, int index) =>
        Array.ConvertAll(GetValues(name, index), number =>
            depotIds.GetValueOrDefault(number)
            ?? throw TsplibFile.CreateLineError(
                linesByName[name][index].LineNumber,
                $"the node {number} is not a depot"
            )
        );

    private BalancedVehicle ReadVehicle(int index, double costDivisor)
    {
        var vehicle = new BalancedVehicle
        {
            Start = GetDepotIds(Depot, index).FirstOrDefault(problem.Depots[0].Id),
            FixedCost = GetFigure(FixedCost, index) / costDivisor ?? 0,
            ReloadDepots = { GetDepotIds(ReloadDepots, index) },
        };
        if (GetFigure(Capacity, index) is double capacity)
        {
            vehicle.Capacity = capacity;
        }

        if (GetFigure(DistanceCost, index) is double distanceCost)
        {
            vehicle.DistanceCost = distanceCost / costDivisor;
        }

        if (GetFigure(MaxReloads, index) is double maxReloads)
        {
            vehicle.MaxReloads = (int)Math.Floor(maxReloads);
        }

        VrplibRouteLimits.SetLimits(
            vehicle,
            GetFigure(VrplibRouteLimits.DistanceKey, index),
            GetFigure(VrplibRouteLimits.DurationKey, index)
        );
        return vehicle;
    }

    private void AllowCustomers(int index, string vehicleId)
    {
        foreach (
            double number in GetValues(AllowedCustomers, index)
                .Distinct()
                .Where(number => !depotIds.ContainsKey(number))
        )
        {
            BalancedCustomer customer = customers.GetValueOrDefault(number)
                ?? throw TsplibFile.CreateLineError(
                    linesByName[AllowedCustomers][index].LineNumber,
                    $"{number} is not a node"
                );
            customer.AllowedVehicles.Add(vehicleId);
        }
    }

    // An empty list of allowed vehicles would mean the opposite of what the file says.
    private void CheckEveryCustomerIsAllowed()
    {
        if (
            linesByName.ContainsKey(AllowedCustomers)
            && problem.Customers.FirstOrDefault(customer => customer.AllowedVehicles.Count == 0) is { } barred
        )
        {
            throw ValidationErrors.CreateException(
                AllowedCustomers + SectionSuffix,
                $"lets no vehicle serve the node {MessageText.Quote(barred.Id)}"
            );
        }
    }
}
