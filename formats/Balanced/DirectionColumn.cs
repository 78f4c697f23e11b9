using Rumbo.Common;
using Rumbo.Formats.Columns;
using Rumbo.Formats.Tables;

namespace Rumbo.Formats.Balanced;

/// <summary>
/// Reads a column that says whether each order is a delivery or a pickup, and turns the loads of the pickups round.
/// </summary>
internal static class DirectionColumn
{
    private static readonly TableWords HeaderWords = new(
        "type kind tipo typ art auftragsart auftragstyp stoppart action accion acao aktion operation operacion "
            + "operacao vorgang activity task job service servicio servico direction sens richtung movement"
    );

    private static readonly TableWords PickupWords = new(
        "pickup pickups pick pu collect collection collections return returns backhaul recogida recogidas recoger "
            + "recoleccion retiro retirada devolucion coleta recolha devolucao collecte enlevement ramassage ramasse "
            + "reprise retour abholung abholen retoure ruckholung rucknahme"
    );

    private static readonly TableWords DeliveryWords = new(
        "delivery deliveries deliver del drop dropoff linehaul entrega entregas entregar reparto livraison livrer "
            + "lieferung liefern zustellung auslieferung anlieferung"
    );

    /// <summary>Finds the column, and applies it to the customers, which were read from these rows.</summary>
    public static void Apply(Table table, int[] rows, List<BalancedCustomer> customers)
    {
        bool hasDemands =
            table.Has(CustomerFields.Demand) || table.Mapping.ListEntries(CustomerFields.Demands).Length > 0;
        if (!hasDemands || table.Mapping.DeclinedFields.Contains(CustomerFields.Pickup))
        {
            return;
        }

        // The column that marks the depot's row counts as used, but it may give the directions too.
        IEnumerable<Column> columns = table
            .Columns.Take(ColumnMapping.MaxCandidates)
            .Except(table.Mapping.Decisions.Select(decision => decision.Column))
            .Where(column => column.Profile.Kind == ContentKind.Text && column.Profile.Samples.Any(IsDirection))
            .OrderByDescending(column => HeaderWords.OccurIn(column.Header.Text));
        foreach (Column column in columns)
        {
            if (FindPickupTexts(column, rows) is not { Count: > 0 } pickups)
            {
                continue;
            }

            foreach ((int row, BalancedCustomer customer) in rows.Zip(customers))
            {
                if (pickups.GetAlternateLookup<ReadOnlySpan<char>>().Contains(column[row]))
                {
                    TurnRound(customer);
                }
            }

            column.UsedAs = "delivery or pickup";
            table.Context.AddNote(
                $"{table.Grid.Name}: where {MessageText.Quote(column.Header.Text)} says "
                    + $"{MessageText.Quote([.. pickups])}, the loads are read as pickups. "
                    + $"To deliver them all, give {table.Mapping.FormatFlag(CustomerFields.Pickup, null)}."
            );
            return;
        }
    }

    private static bool IsDirection(string text) =>
        PickupWords.Contains(text) || DeliveryWords.Contains(text) || text is "P" or "p";

    /// <summary>Returns the cells that mean a pickup, and warns of whatever is in doubt.</summary>
    private static HashSet<string> FindPickupTexts(Column column, int[] rows)
    {
        HashSet<string> texts = new(StringComparer.OrdinalIgnoreCase);
        foreach (int row in rows.Where(row => !column.IsMissing(row)))
        {
            texts.GetAlternateLookup<ReadOnlySpan<char>>().Add(column[row]);
        }

        bool namesDirection = HeaderWords.OccurIn(column.Header.Text);
        if (namesDirection && texts.SetEquals(["P", "D"]))
        {
            return new(["P"], texts.Comparer);
        }

        HashSet<string> pickups = new(texts.Where(PickupWords.Contains), texts.Comparer);
        string[] unknown = [.. texts.Where(text => !pickups.Contains(text) && !DeliveryWords.Contains(text))];
        int knownCount = texts.Count - unknown.Length;
        Table table = column.Table;
        if (!namesDirection && (unknown.Length > 0 || pickups.Count == knownCount))
        {
            if (pickups.Count > 0 && knownCount >= unknown.Length)
            {
                table.Mapping.Remedies[column] = "If it tells pickups from deliveries, give it the header type.";
            }

            return [];
        }

        if (unknown.Length > 0 && knownCount > 0)
        {
            table.Context.AddWarning(
                $"{table.Grid.Name}: where {MessageText.Quote(column.Header.Text)} says {MessageText.Quote(unknown)}, "
                    + "the loads are read as deliveries. If they are to be collected, write pickup there."
            );
        }

        return pickups;
    }

    /// <summary>A row that has amounts to collect in their own columns already says which way each load goes.</summary>
    private static void TurnRound(BalancedCustomer customer)
    {
        if (customer.Pickup > 0 || customer.Pickups.Count > 0)
        {
            return;
        }

        customer.Pickup = customer.Demand;
        customer.Demand = 0;
        customer.Pickups.Add(customer.Demands);
        customer.Demands.Clear();
    }
}
