using Rumbo.Common;
using Rumbo.Formats.Columns;
using Rumbo.Formats.Input;
using Rumbo.Formats.Tables;

namespace Rumbo.Formats.Balanced;

/// <summary>
/// Reads a table that has a row for each vehicle or for each kind of vehicle. If the vehicles are all alike and have
/// nothing but a capacity, they become the problem's capacity and its maximum number of routes.
/// </summary>
internal sealed class VehicleTable
{
    private static readonly TableWords TypeWords = new("type tipo typ fahrzeugtyp class category categoria categorie");

    private readonly Table table;
    private readonly ReadContext context;
    private readonly FleetDepots depots;
    private readonly PlaceTable rows;
    private readonly IdLookup ids;
    private readonly ILookup<string, string> idsByType;
    private readonly bool listsTypes;
    private readonly Column[] skillSwitches;

    // Two tables may punctuate a skill's header differently, so the vehicles' header names the skill.
    private readonly Dictionary<string, string> switchNamesByKey = [];

    // Skills are compared without their letter case. Each is spelt as it was first written.
    private readonly Dictionary<string, string> skillsByKey = [];

    public VehicleTable(Table table, FleetDepots depots)
    {
        this.table = table;
        this.depots = depots;
        context = table.Context;
        table.CheckRowLimit(BalancedProblem.Descriptor, BalancedProblem.VehiclesFieldNumber);

        Column? types = table[VehicleFields.Type];
        if (!table.Has(VehicleFields.Id) && types is not null && !table.Mapping.IsFlagged(VehicleFields.Id))
        {
            table.Mapping.Add(new ColumnDecision(VehicleFields.Id, types, DecisionSource.Header, "of its header"));
        }

        skillSwitches = SkillMatcher.ListSwitches(table);
        foreach (Column column in skillSwitches)
        {
            switchNamesByKey.TryAdd(column.Header.Key, column.Header.Text);
        }

        rows = new PlaceTable(table);
        listsTypes = rows.IdColumn is { } idColumn && TypeWords.OccurIn(idColumn.Header.Text) && !rows.HasCompletedIds;
        ids = new IdLookup(rows.ById.Keys);
        idsByType = rows
            .Places.Where(row => types?.IsBlank(row.Row) == false)
            .ToLookup(row => IdMatcher.ToLooseKey(types![row.Row].ToString()), row => row.Id);
    }

    public bool HasSkills => table.Has(VehicleFields.Skills);

    /// <summary>Returns the vehicles that have this type or this id.</summary>
    public string[] FindIds(string name)
    {
        IEnumerable<string> ofType = idsByType[IdMatcher.ToLooseKey(name)];
        return ids.Find(name) is { } id ? [.. ofType.Union([id])] : [.. ofType];
    }

    /// <summary>Reads a row's list of skills, and the skills whose own columns say yes.</summary>
    public IEnumerable<string> ReadSkills(Column? list, Column[] switches, int row)
    {
        List<string> skills = [];
        IEnumerable<string> switchedOn = switches
            .Where(column => column.ReadYesOrNo(row) == true)
            .Select(column => switchNamesByKey.GetValueOrDefault(column.Header.Key, column.Header.Text));
        foreach (string skill in IdLookup.SplitList(list, row).Concat(switchedOn))
        {
            string key = IdMatcher.ToLooseKey(skill);
            skillsByKey.TryAdd(key, skill);
            skills.Add(skillsByKey[key]);
        }

        return skills.Distinct();
    }

    /// <summary>Adds the vehicles to a problem that has its depots and its customers. Flags apply later.</summary>
    public void Read(BalancedProblem problem)
    {
        var customerIds = new IdLookup(
            table.Has(VehicleFields.Pinned) ? problem.Customers.Select(customer => customer.Id) : []
        );
        var capacities = new MapColumns(table, VehicleFields.Capacities);
        foreach (PlaceRow place in rows.Places)
        {
            int row = place.Row;
            var vehicle = new BalancedVehicle { Id = place.Id, Count = ReadCount(row, problem) };
            if (table[VehicleFields.Capacity]?.ReadLimit(row) is double capacity and < double.PositiveInfinity)
            {
                vehicle.Capacity = capacity;
            }

            capacities.ReadLimits(row, vehicle.Capacities);
            depots.ReadEnds(row, vehicle);
            ReadDay(row, vehicle);
            VehicleFigures.Read(table, row, vehicle);
            vehicle.Skills.Add(ReadSkills(table[VehicleFields.Skills], skillSwitches, row));
            vehicle.Pinned.Add(customerIds.ReadList(table[VehicleFields.Pinned], row, "a customer"));
            problem.Vehicles.Add(vehicle);
        }

        VehicleFigures.ReadSpeeds(rows, problem);
        VehicleFigures.ReadProfiles(rows, problem);
        context.Errors.ThrowIfAny();
        VehicleWarnings.Add(table, problem);
        if (AreAllAlike(problem))
        {
            ReplaceByLimits(problem);
            return;
        }

        foreach ((PlaceRow place, BalancedVehicle vehicle) in rows.Places.Zip(problem.Vehicles))
        {
            string type = table[VehicleFields.Type]?.ReadText(place.Row) ?? "";
            vehicle.Type = type == vehicle.Id ? "" : type;
        }
    }

    private int ReadCount(int row, BalancedProblem problem)
    {
        if (table[VehicleFields.Available]?.ReadYesOrNo(row) == false)
        {
            return 0;
        }

        if (table[VehicleFields.Count] is { } counts)
        {
            return counts.RequireValue(row).ReadCount(row) ?? 0;
        }

        if (!listsTypes || table[VehicleFields.Pinned]?.IsMissing(row) == false)
        {
            return 1;
        }

        context.AddNote($"{table.Grid.Name} lists types without a count, so there are as many of each as needed.");
        return FleetDefaults.GetUnlimitedCount(problem);
    }

    private void ReadDay(int row, BalancedVehicle vehicle)
    {
        vehicle.Shift = VehicleFields.Shift.ReadOne(table, row);
        vehicle.FlexibleStart = table[VehicleFields.FlexibleStart]?.ReadYesOrNo(row) ?? false;
        vehicle.Breaks.Add(BreakColumns.Read(table, row));
    }

    /// <summary>Whether the problem says the same without its list of vehicles.</summary>
    private bool AreAllAlike(BalancedProblem problem)
    {
        static bool HasOnlyCapacity(BalancedVehicle vehicle)
        {
            BalancedVehicle rest = vehicle.Clone();
            rest.ClearCount();
            rest.ClearCapacity();
            return rest.Equals(new BalancedVehicle { Id = vehicle.Id });
        }

        static bool NamesVehicles(BalancedCustomer customer) =>
            customer.Skills.Count
                + customer.AllowedVehicles.Count
                + customer.ServiceTimeByType.Count
                + customer.SetupTimeByType.Count
            > 0;

        BalancedVehicle[] inUse = [.. problem.Vehicles.Where(vehicle => vehicle.Count > 0)];
        bool haveOneCapacity =
            context.GetValue(FleetFlags.Capacity) is not null
            || inUse.DistinctBy(vehicle => (vehicle.HasCapacity, vehicle.Capacity)).Count() <= 1;
        return haveOneCapacity && inUse.All(HasOnlyCapacity) && !problem.Customers.Any(NamesVehicles);
    }

    private void ReplaceByLimits(BalancedProblem problem)
    {
        if (problem.Vehicles.FirstOrDefault(vehicle => vehicle.Count > 0) is { HasCapacity: true } first)
        {
            problem.Capacity = first.Capacity;
        }

        if (table.Has(VehicleFields.Count) || !listsTypes)
        {
            problem.MaxVehicles = (int)Math.Min(problem.Vehicles.Sum(vehicle => (long)vehicle.Count), int.MaxValue);
            context.AddNote(
                $"{table.Grid.Name} has {MessageText.Pluralise(problem.MaxVehicles, "vehicle")}. "
                    + "The flags --max-vehicles and --capacity take priority over it."
            );
        }

        problem.Vehicles.Clear();
    }
}
