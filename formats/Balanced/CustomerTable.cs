using Google.Protobuf.Collections;
using Rumbo.Common;
using Rumbo.Formats.Columns;
using Rumbo.Formats.Tables;

namespace Rumbo.Formats.Balanced;

/// <summary>Reads the customers of a balanced problem from their table.</summary>
/// <param name="places">The table, whose locations already have their indexes in the matrices.</param>
/// <param name="vehicles">The table of vehicles, if there is one.</param>
internal sealed class CustomerTable(PlaceTable places, VehicleTable? vehicles)
{
    private readonly Table table = places.Table;
    private readonly VehicleChoice vehicleChoice = new(places.Table, vehicles);
    private readonly MapColumns demands = new(places.Table, CustomerFields.Demands);
    private readonly MapColumns pickups = new(places.Table, CustomerFields.Pickups);
    private readonly MapColumns serviceTimes = new(places.Table, CustomerFields.ServiceTimeByType);
    private readonly MapColumns setupTimes = new(places.Table, CustomerFields.SetupTimeByType);

    private readonly WindowFields[] windowFields =
    [
        .. NumberedWindows.Later.Prepend(CommonFields.FirstWindow).Where(fields => fields.All.Any(places.Table.Has)),
    ];

    /// <summary>Stores a customer's windows. A single one goes into the field <c>window</c>.</summary>
    public static void SetWindows(BalancedCustomer customer, Window[] windows)
    {
        if (windows.Length > 1)
        {
            customer.Windows.Add(windows.OrderBy(window => window.Start));
        }
        else
        {
            customer.Window = windows.FirstOrDefault();
        }
    }

    /// <summary>Reads the rows that are not depots.</summary>
    public List<BalancedCustomer> Read(Depot[] depots)
    {
        HashSet<PlaceRow> depotRows = [.. depots.Select(depot => depot.Place)];
        PlaceRow[] orders = [.. places.Places.Where(place => !depotRows.Contains(place))];
        List<BalancedCustomer> customers = [.. orders.Select(Read)];
        WarnOfPickupSwitch(customers);
        DirectionColumn.Apply(table, Array.ConvertAll(orders, order => order.Row), customers);
        return customers;
    }

    private BalancedCustomer Read(PlaceRow place)
    {
        int row = place.Row;
        var customer = new BalancedCustomer
        {
            Id = place.Id,
            Location = place.Location,
            Demand = table[CustomerFields.Demand]?.ReadNonNegative(row) ?? 0,
            Pickup = table[CustomerFields.Pickup]?.ReadNonNegative(row) ?? 0,
            ServiceTime = table[CommonFields.ServiceTime]?.ReadDuration(row) ?? 0,
            SetupTime = table[CustomerFields.SetupTime]?.ReadDuration(row) ?? 0,
        };
        SetWindows(customer, [.. windowFields.SelectMany(fields => fields.ReadAll(table, row))]);
        customer.ReleaseTime = table[CustomerFields.ReleaseTime]?.ReadTimeOfDay(row) ?? 0;
        if (table[CustomerFields.Penalty]?.ReadLimit(row) is double penalty)
        {
            customer.Penalty = penalty;
        }

        demands.ReadAmounts(row, customer.Demands);
        pickups.ReadAmounts(row, customer.Pickups);
        serviceTimes.ReadDurations(row, customer.ServiceTimeByType);
        setupTimes.ReadDurations(row, customer.SetupTimeByType);
        vehicleChoice.Read(row, customer);
        return customer;
    }

    private void WarnOfPickupSwitch(List<BalancedCustomer> customers)
    {
        bool mayBeSwitch =
            table.Mapping[CustomerFields.Pickup] is { Source: DecisionSource.Header, Column.Header.Words.Length: 1 }
            && customers.Select(customer => customer.Pickup).DefaultIfEmpty().Max() == 1
            && customers.TrueForAll(customer => customer.Pickup == 0 || (customer.Pickup == 1 && customer.Demand > 0));
        if (mayBeSwitch)
        {
            table.Context.AddWarning(
                $"{table.Grid.Name}: {MessageText.Quote(table[CustomerFields.Pickup]!.Header.Text)} is read as the "
                    + "amount to collect, but it has only 0 and 1. If it means yes and no, write the amounts in it."
            );
        }
    }
}

/// <summary>The columns that hold the entries of one map, such as the demands of each kind of load.</summary>
internal sealed class MapColumns(Table table, Field map)
{
    private readonly (string Key, Column Column)[] entries = table.Mapping.ListEntries(map);

    public void ReadAmounts(int row, MapField<string, double> amounts)
    {
        foreach ((string key, Column column) in entries)
        {
            if (column.ReadNonNegative(row) is double amount and > 0)
            {
                amounts[key] = amount;
            }
        }
    }

    /// <summary>Reads limits, where a blank cell means no limit.</summary>
    public void ReadLimits(int row, MapField<string, double> limits)
    {
        foreach ((string key, Column column) in entries)
        {
            limits[key] = column.ReadLimit(row) ?? double.PositiveInfinity;
        }
    }

    public void ReadDurations(int row, MapField<string, double> durations)
    {
        foreach ((string key, Column column) in entries)
        {
            if (column.ReadDuration(row) is double duration)
            {
                durations[key] = duration;
            }
        }
    }
}
