using Google.Protobuf.Collections;
using Rumbo.Common;
using Rumbo.Core.Validation;

namespace Rumbo.Balanced.Model.Checking;

/// <summary>Checks a problem's customers and the shipments between them.</summary>
internal sealed class CustomerChecker(BalancedProblem problem, ProblemIndex index, ValidationContext validation)
{
    // The search keeps a service time and a setup time for each pair of a customer and a type.
    private const int MaxVehicleTypes = 100;

    private readonly ValidationErrors errors = validation.Errors;
    private readonly Dictionary<(int? Index, double, double), int> addresses = [];
    private readonly HashSet<string> vehicleTypes = new(StringComparer.Ordinal);

    private double DefaultPenalty => problem.HasDefaultPenalty ? problem.DefaultPenalty : double.PositiveInfinity;

    public CheckedCustomer[] Check()
    {
        var problemField = new PlaceField("problem", Position: null, Id: "", Location: null);
        problemField.CheckLimit(errors, "defaultPenalty", problem.HasDefaultPenalty, problem.DefaultPenalty);

        CheckedCustomer[] customers = [.. index.CustomerFields.Zip(problem.Customers, CheckCustomer)];
        CheckShipments(customers);
        CheckVehicleTypes();
        return customers;
    }

    private CheckedCustomer CheckCustomer(PlaceField field, BalancedCustomer customer)
    {
        double[] demands = index.LoadKinds.CheckAmounts(field, "demand", customer.Demand, customer.Demands);
        double[] pickups = index.LoadKinds.CheckAmounts(field, "pickup", customer.Pickup, customer.Pickups);
        field.CheckAmount(errors, "serviceTime", customer.ServiceTime);
        field.CheckAmount(errors, "setupTime", customer.SetupTime);
        field.CheckAmount(errors, "releaseTime", customer.ReleaseTime);
        CheckTimesByType(field, "serviceTimeByType", customer.ServiceTimeByType);
        CheckTimesByType(field, "setupTimeByType", customer.SetupTimeByType);

        return new CheckedCustomer
        {
            Windows = field.CheckTimeWindows(errors, customer.Window, customer.Windows),
            Demands = demands,
            Pickups = pickups,
            ServiceTime = customer.ServiceTime,
            SetupTime = customer.SetupTime,
            ServiceTimeByType = customer.ServiceTimeByType,
            SetupTimeByType = customer.SetupTimeByType,
            ReleaseTime = customer.ReleaseTime,
            Skills = customer.Skills,
            AllowedVehicles = ResolveAllowedVehicles(field, customer.AllowedVehicles),
            Address = FindAddress(customer.Location ?? new Location()),
            Penalty = CheckPenalty(field, customer.HasPenalty, customer.Penalty),
        };
    }

    private double CheckPenalty(PlaceField field, bool isSet, double penalty) =>
        isSet ? field.CheckLimit(errors, "penalty", isSet, penalty) : DefaultPenalty;

    private void CheckTimesByType(PlaceField field, string name, MapField<string, double> times)
    {
        foreach ((string type, double time) in times)
        {
            field.CheckAmount(errors, MessageText.MapEntryPath(name, type), time);
            vehicleTypes.Add(type);
        }
    }

    private void CheckVehicleTypes()
    {
        if (vehicleTypes.Count > MaxVehicleTypes)
        {
            errors.Add(
                "problem.customers",
                $"may have times for at most {MaxVehicleTypes} types of vehicle, not {vehicleTypes.Count}"
            );
        }

        string[] unusedTypes = [.. vehicleTypes.Except(problem.Vehicles.Select(VehicleChecker.GetVehicleType))];
        if (unusedTypes.Length > 0)
        {
            validation.Warnings.Add(
                $"The customers' times for {MessageText.Quote(unusedTypes)} are not used, "
                    + "because no vehicle has such a type."
            );
        }
    }

    private HashSet<int>? ResolveAllowedVehicles(PlaceField field, RepeatedField<string> ids)
    {
        if (ids.Count == 0)
        {
            return null;
        }

        IEnumerable<int?> vehicles = ids.Select(id =>
            field.Resolve(errors, "allowedVehicles", id, index.VehicleById, "vehicle")
        );
        return [.. vehicles.OfType<int>()];
    }

    /// <summary>Numbers the distinct locations. With a matrix, only the index counts.</summary>
    private int FindAddress(Location location)
    {
        (int?, double, double) key = location switch
        {
            { HasIndex: true } => (location.Index, 0, 0),
            { HasLatitude: true } => (null, location.Latitude, location.Longitude),
            _ => (null, location.X, location.Y),
        };
        addresses.TryAdd(key, addresses.Count);
        return addresses[key];
    }

    private void CheckShipments(CheckedCustomer[] customers)
    {
        PlaceField[] fields =
        [
            .. problem.Shipments.Select(
                (shipment, position) => new PlaceField("problem.shipments", position, shipment.Id, null)
            ),
        ];
        PlaceField.IndexById(fields, errors);

        var idsWithOwnPenalty = new List<string>();
        foreach ((PlaceField field, Shipment message) in fields.Zip(problem.Shipments))
        {
            double[] amounts = index.LoadKinds.CheckAmounts(field, "amount", message.Amount, message.Amounts);
            double penalty = CheckPenalty(field, message.HasPenalty, message.Penalty);
            int? pickup = ResolveShipmentEnd(field, "pickup", message.Pickup, customers);
            int? delivery = ResolveShipmentEnd(field, "delivery", message.Delivery, customers);
            if (pickup is null || delivery is null)
            {
                continue;
            }

            if (pickup == delivery)
            {
                field.AddError(errors, "delivery", "must be another customer than the pickup");
                continue;
            }

            var shipment = new CheckedShipment(message.Id, pickup.Value, delivery.Value, amounts);
            foreach (int end in (int[])[shipment.Pickup, shipment.Delivery])
            {
                customers[end] = customers[end] with { Shipment = shipment, Penalty = penalty };
                if (problem.Customers[end].HasPenalty)
                {
                    idsWithOwnPenalty.Add(problem.Customers[end].Id);
                }
            }
        }

        if (idsWithOwnPenalty.Count > 0)
        {
            validation.Warnings.Add(
                $"The penalty of {MessageText.Quote(idsWithOwnPenalty)} is ignored, because a customer in a shipment "
                    + "is left out only with its shipment. Set the shipment's penalty instead."
            );
        }
    }

    private int? ResolveShipmentEnd(PlaceField field, string name, string id, CheckedCustomer[] customers)
    {
        int? customer = field.Resolve(errors, name, id, index.CustomerById, "customer");
        if (customer is not null && customers[customer.Value].Shipment is { } earlier)
        {
            string description = $"{MessageText.Quote(id)} is already in the shipment {MessageText.Quote(earlier.Id)}";
            field.AddError(errors, name, description);
            return null;
        }

        return customer;
    }
}
