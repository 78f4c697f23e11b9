using Rumbo.Common;
using Rumbo.Formats.Columns;
using Rumbo.Formats.Tables;

namespace Rumbo.Formats.Balanced;

/// <summary>
/// Reads the columns of customers or shipments that say which vehicles may serve them: the skills, and the allowed
/// vehicles. A column that the table of vehicles cannot answer gets a warning, because it would shut out every vehicle.
/// </summary>
internal sealed class VehicleChoice
{
    private static readonly TableWords DriverWords = new(
        "driver truck van conductor camion motorista chauffeur fahrer lkw"
    );

    private readonly Table table;
    private readonly VehicleTable? vehicles;
    private readonly Column[] skillSwitches;

    public VehicleChoice(Table table, VehicleTable? vehicles)
    {
        this.table = table;
        this.vehicles = vehicles;
        skillSwitches = SkillMatcher.ListSwitches(table);
        if (vehicles?.HasSkills != true)
        {
            table.Mapping.Withdraw(CustomerFields.Skills, "To use it, give a table of vehicles with a column skills.");
        }

        if (vehicles is null)
        {
            table.Mapping.Withdraw(CustomerFields.AllowedVehicles, "To use it, give a table of those vehicles.");
        }
        else if (table.Mapping[CustomerFields.AllowedVehicles] is { Source: DecisionSource.Header } decision)
        {
            CheckVagueHeader(decision, vehicles);
        }

        if (vehicles is not null && !table.Mapping.DeclinedFields.Contains(CustomerFields.AllowedVehicles))
        {
            OfferColumnsOfVehicles(vehicles);
        }
    }

    public void Read(int row, BalancedCustomer customer)
    {
        if (vehicles is null)
        {
            return;
        }

        Column? skills = table[CustomerFields.Skills];
        if (skills is not null || skillSwitches.Length > 0)
        {
            customer.Skills.Add([.. vehicles.ReadSkills(skills, skillSwitches, row).Except(customer.Skills)]);
        }

        if (table[CustomerFields.AllowedVehicles] is { } column)
        {
            RestrictVehicles(column, row, customer, vehicles);
        }
    }

    /// <summary>
    /// The end of a shipment may have a list already, from its own row. A vehicle must then be in both.
    /// </summary>
    private static void RestrictVehicles(Column column, int row, BalancedCustomer customer, VehicleTable vehicles)
    {
        List<string> allowed = [];
        foreach (string name in SplitNames(column, row, vehicles))
        {
            string[] ids = vehicles.FindIds(name);
            if (ids.Length == 0)
            {
                column.AddError(row, $"names {MessageText.Quote(name)}, which is not a vehicle's id or type");
            }

            allowed.AddRange(ids);
        }

        if (allowed.Count == 0)
        {
            return;
        }

        string[] common =
        [
            .. allowed.Intersect(customer.AllowedVehicles.Count > 0 ? customer.AllowedVehicles : allowed),
        ];
        if (common.Length == 0)
        {
            column.AddError(row, $"has none of the vehicles that may serve {MessageText.Quote(customer.Id)}");
        }

        customer.AllowedVehicles.Clear();
        customer.AllowedVehicles.Add(common);
    }

    private static string[] SplitNames(Column? column, int row, VehicleTable vehicles)
    {
        bool IsKnown(string name) => vehicles.FindIds(name).Length > 0;

        string[] names = IdLookup.SplitList(column, row, IsKnown);
        bool allowsAll =
            names is [string only]
            && !IsKnown(only)
            && Header.ToKey(only) is "any" or "all" or "todos" or "cualquiera" or "qualquer" or "tous" or "alle";
        return allowsAll ? [] : names;
    }

    /// <summary>Any numbers may happen to be ids of vehicles, so they need a header such as "driver".</summary>
    private void OfferColumnsOfVehicles(VehicleTable fleet)
    {
        bool IsVehicle(string name) => fleet.FindIds(name).Length > 0;

        bool NamesVehicles(string text) =>
            IsVehicle(text) || text.Split([';', '|', ','], StringSplitOptions.TrimEntries).All(IsVehicle);

        foreach (Column column in table.Mapping.Candidates)
        {
            bool mayNameVehicles = column.Profile.Kind == ContentKind.Text || DriverWords.OccurIn(column.Header.Text);
            if (!mayNameVehicles || !column.Profile.Samples.All(NamesVehicles))
            {
                continue;
            }

            string step = table[CustomerFields.AllowedVehicles] is { } current
                ? $"move them to {MessageText.Quote(current.Header.Text)}"
                : $"give {table.Mapping.FormatFlag(CustomerFields.AllowedVehicles, column)}";
            table.Mapping.Remedies[column] = $"Its cells name vehicles. To allow only those, {step}.";
        }
    }

    /// <summary>A column that is only called "vehicle" may record who served the customer last time.</summary>
    private void CheckVagueHeader(ColumnDecision decision, VehicleTable fleet)
    {
        Column column = decision.Column;
        if (decision.Field.FindRank(column.Header) == 0 || column.Profile.Kind == ContentKind.Empty)
        {
            return;
        }

        if (table.Rows.SelectMany(row => SplitNames(column, row, fleet)).Any(name => fleet.FindIds(name).Length == 0))
        {
            table.Mapping.Withdraw(decision.Field, "To use it, write the ids or the types of the vehicles in it.");
            return;
        }

        table.Mapping.Replace(
            new ColumnDecision(decision.Field, column, DecisionSource.Guessed, "its cells name vehicles")
            {
                Remedy = $"If any vehicle may serve them, give {table.Mapping.FormatFlag(decision.Field, null)}.",
            }
        );
    }
}
