using Rumbo.Common;
using Rumbo.Formats.Columns;
using Rumbo.Formats.Input;
using Rumbo.Formats.Tables;

namespace Rumbo.Formats.Balanced;

/// <summary>Warns of what a table of vehicles says, but the problem does not keep.</summary>
internal static class VehicleWarnings
{
    // Numbers under these headers describe a vehicle, and do not limit it.
    private static readonly TableWords DescriptionWords = new(
        "id no nr number numero nummer code codigo name nombre nome nom plate registration matricula placa "
            + "immatriculation kennzeichen vin year ano annee baujahr model* phone tel telefon* driver conductor "
            + "motorista chauffeur fahrer"
    );

    private static readonly TableWords RuleWords = new(
        "available availability active status disponible disponivel activo ativo actif verfugbar aktiv depot start end "
            + "profile break lunch descanso pausa pause* reload* return* refrigerat* refrigerad* gekuhlt"
    );

    private static readonly TableWords CapacityWords = new("capacit* capacidad* kapazit* cap load carga charge");

    public static void Add(Table table, BalancedProblem problem)
    {
        ReadContext context = table.Context;
        Column[] unused = [.. table.UnusedColumns.Where(LooksLikeRule)];
        if (unused.Length > 0)
        {
            string[] headers = Array.ConvertAll(unused, column => column.Header.Text);
            string capacityHint = unused.Any(LooksLikeCapacity)
                ? "A capacity needs a load that measures the same. "
                : "";
            string startHint = unused.Any(LooksLikePlace) ? "A vehicle's own start needs a row among the depots. " : "";
            context.AddUnusedRuleWarning(
                $"{MessageText.Quote(headers)} in {table.Grid.Name}. {capacityHint}{startHint}"
                    + "To read a column as a field of the vehicles, give --column vehicles.FIELD=HEADER."
            );
        }

        if (problem.Vehicles.Any(vehicle => vehicle is { MaxReloads: > 0, ReloadDepots.Count: 0 }))
        {
            context.AddUnusedRuleWarning(
                $"the number of reloads of some vehicles in {table.Grid.Name}. "
                    + "Say where they reload in a column reloadDepots."
            );
        }
    }

    /// <summary>Warns if the plain capacity and the plain demands have units that cannot be converted.</summary>
    public static void CompareUnits(Column? capacities, Column? demands)
    {
        if (capacities is null || demands is null || capacities.Table.Context.GetValue(FleetFlags.Capacity) is not null)
        {
            return;
        }

        if (LoadKind.Describe(capacities).Conflicts(LoadKind.Describe(demands)))
        {
            capacities.Table.Context.AddWarning(
                $"{MessageText.Quote(capacities.Header.Text)} and {MessageText.Quote(demands.Header.Text)} "
                    + "seem to have different units, which are not converted. "
                    + "Give --capacity in the unit of the demands."
            );
        }
    }

    private static bool LooksLikeCapacity(Column column) =>
        CapacityWords.OccurIn(column.Header.Text) || LoadKind.Describe(column).Dimension is not null;

    private static bool LooksLikePlace(Column column) =>
        column.Header.Topics.HasAny(Topic.Latitude | Topic.Longitude | Topic.X | Topic.Y | Topic.Position | Topic.Depot)
        || VehicleFields.StartDepot.Matches(column.Header);

    private static bool LooksLikeRule(Column column)
    {
        Table table = column.Table;
        string header = column.Header.Text;
        if (table.Rows.All(column.IsBlank) || table.Mapping.DeclinedFields.Any(field => field.Matches(column.Header)))
        {
            return false;
        }

        bool hasFigures = table.Rows.Any(row => column.LooksNumeric(row) || column[row].Contains(':'));
        return TableWords.Rules.OccurIn(header)
            || TableWords.Durations.OccurIn(header)
            || RuleWords.OccurIn(header)
            || table.Schema.Fields.Any(field => field.Accepts is not null && field.Matches(column.Header))
            || table.Mapping.Remedies.ContainsKey(column)
            || (hasFigures && !DescriptionWords.OccurIn(header));
    }
}
