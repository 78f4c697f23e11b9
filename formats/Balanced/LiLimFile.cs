using Rumbo.Common;
using Rumbo.Formats.Input;
using Rumbo.Formats.Tables;

namespace Rumbo.Formats.Balanced;

/// <summary>
/// Reads the pickup and delivery format of Li and Lim (2001). The first line has the number of vehicles, their capacity
/// and their speed. Then there is a line for the depot, and one for each end of each shipment.
/// </summary>
internal static class LiLimFile
{
    // The published results have the fewest vehicles first, and the least distance second.
    private const double VehicleCost = 1000;
    private const string VehicleId = "van";

    // The columns of a line for a place. Each end names the other, and has 0 in the column for its own role.
    private const int IdColumn = 0;
    private const int XColumn = 1;
    private const int YColumn = 2;
    private const int AmountColumn = 3;
    private const int StartColumn = 4;
    private const int EndColumn = 5;
    private const int ServiceTimeColumn = 6;
    private const int PickupColumn = 7;
    private const int DeliveryColumn = 8;
    private const int ColumnCount = 9;

    public static bool IsMatch(string text) =>
        TextLine.ReadAll(text).Take(2).ToArray()
            is [{ Words.Length: 2 or 3 } fleet, { Words.Length: ColumnCount } depot]
        && fleet.Words.Concat(depot.Words).All(word => NumberParser.ParseInvariant(word) is not null);

    public static BalancedProblem Read(string text, ReadContext context)
    {
        Limits.Setting limit = context.Limits.ForField(
            BalancedProblem.Descriptor.Fields[BalancedProblem.CustomersFieldNumber]
        )!;
        var problem = new BalancedProblem { Balance = Balance.None };
        OrderedDictionary<double, TextLine> linesById = [];
        foreach ((int position, TextLine line) in TextLine.ReadAll(text).Index())
        {
            if (position == 0)
            {
                ReadFleet(line, problem);
                continue;
            }

            if (problem.Customers.Count == limit.Max)
            {
                throw line.CreateError($"the number of customers is {limit.ExceededText}");
            }

            ReadPlace(line, problem, context);
            if (position > 1 && !linesById.TryAdd(line.ReadNumber(IdColumn), line))
            {
                throw line.CreateError($"the number {line.ReadNumber(IdColumn)} is given twice");
            }
        }

        problem.Shipments.Add(linesById.Values.Select(line => ReadShipment(line, linesById)).OfType<Shipment>());
        context.AddNote(
            $"Each vehicle costs {VehicleCost}, because this format asks for the fewest vehicles first. "
                + "The routes are not balanced unless you give --balance."
        );
        return problem;
    }

    private static void ReadFleet(TextLine line, BalancedProblem problem)
    {
        double count = line.ReadNumber(0);
        if (!double.IsInteger(count) || count < 0)
        {
            throw line.CreateError("the number of vehicles must be a whole number");
        }

        var vehicle = new BalancedVehicle
        {
            Id = VehicleId,
            Count = (int)Math.Min(count, int.MaxValue),
            Capacity = line.ReadNumber(1),
            FixedCost = VehicleCost,
        };
        problem.Vehicles.Add(vehicle);

        // Some of the published files have 0 for the usual speed.
        if (line.Words.Length > 2 && line.ReadNumber(2) is not (0 or 1))
        {
            problem.Travel = new Travel { Speed = line.ReadNumber(2) };
        }
    }

    private static void ReadPlace(TextLine line, BalancedProblem problem, ReadContext context)
    {
        if (line.Words.Length != ColumnCount)
        {
            throw line.CreateError(
                "a place needs its number, x, y, amount, earliest time, latest time, service time, pickup and "
                    + $"delivery, not {MessageText.Pluralise(line.Words.Length, "field")}"
            );
        }

        string id = line.Words[IdColumn];
        var location = new Location { X = line.ReadNumber(XColumn), Y = line.ReadNumber(YColumn) };
        var window = new Window { Start = line.ReadNumber(StartColumn), End = line.ReadNumber(EndColumn) };
        double serviceTime = line.ReadNumber(ServiceTimeColumn);
        if (problem.Depots.Count == 0)
        {
            VrplibFile.WarnOfDepotValues(line.ReadNumber(AmountColumn), serviceTime, context);
            problem.Depots.Add(
                new BalancedDepot
                {
                    Id = id,
                    Location = location,
                    Window = window,
                }
            );
            return;
        }

        problem.Customers.Add(
            new BalancedCustomer
            {
                Id = id,
                Location = location,
                Window = window,
                ServiceTime = serviceTime,
            }
        );
    }

    /// <summary>Checks that a line and its partner name each other. Returns null for the line of a delivery.</summary>
    private static Shipment? ReadShipment(TextLine line, OrderedDictionary<double, TextLine> linesById)
    {
        bool isPickup = line.ReadNumber(PickupColumn) == 0;
        int partnerColumn = isPickup ? DeliveryColumn : PickupColumn;
        int ownColumn = isPickup ? PickupColumn : DeliveryColumn;
        if (
            line.ReadNumber(ownColumn) != 0
            || !linesById.TryGetValue(line.ReadNumber(partnerColumn), out TextLine? partner)
            || partner.ReadNumber(ownColumn) != line.ReadNumber(IdColumn)
        )
        {
            throw line.CreateError("a pickup and its delivery must name each other in their last two fields");
        }

        double amount = line.ReadNumber(AmountColumn);
        if (partner.ReadNumber(AmountColumn) != -amount)
        {
            throw line.CreateError($"the amount {amount} must be the opposite of that on line {partner.LineNumber}");
        }

        string id = line.Words[IdColumn];
        return isPickup
            ? new Shipment
            {
                Id = $"s{id}",
                Pickup = id,
                Delivery = partner.Words[IdColumn],
                Amount = amount,
            }
            : null;
    }
}
