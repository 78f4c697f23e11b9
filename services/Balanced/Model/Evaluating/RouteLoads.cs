using Google.Protobuf.Collections;
using Rumbo.Common;

namespace Rumbo.Balanced.Model.Evaluating;

/// <summary>
/// Computes the load of each kind that is on board on each leg of a route. It has three parts: the demands that the
/// trip has yet to deliver, the pickups that the trip has collected, and the shipments that are under way.
/// </summary>
internal sealed class RouteLoads
{
    private readonly CheckedProblem problem;
    private readonly int[] stops;
    private readonly int kindCount;
    private readonly double[] loads;

    public RouteLoads(CheckedProblem problem, int[] stops)
    {
        this.problem = problem;
        this.stops = stops;
        kindCount = problem.LoadKinds.Length;
        loads = new double[(stops.Length + 1) * kindCount];
        for (int kind = 0; kind < kindCount; kind++)
        {
            AddDemands(kind);
            AddPickupsAndShipments(kind);
        }
    }

    /// <summary>Returns the load of each kind on a leg. Leg i leads to stop i, and the last leads to the end.</summary>
    public ReadOnlySpan<double> this[int leg] => loads.AsSpan(leg * kindCount, kindCount);

    /// <summary>Returns the first kind whose load on a leg is over its limit, or null if there is none.</summary>
    public int? FindExcess(int leg, double[] limits)
    {
        for (int kind = 0; kind < kindCount; kind++)
        {
            if (this[leg][kind] > limits[kind] + Feasibility.Tolerance)
            {
                return kind;
            }
        }

        return null;
    }

    /// <summary>Describes the load of one kind on a leg, such as <c>950 of "kg"</c>.</summary>
    public string Describe(int leg, int kind) =>
        kind == 0 ? $"{this[leg][0]:G10}" : $"{this[leg][kind]:G10} of {MessageText.Quote(problem.LoadKinds[kind])}";

    /// <summary>Writes the named kinds of load on a leg into a message's map, and returns the plain kind.</summary>
    public double CopyTo(int leg, MapField<string, double> namedLoads)
    {
        for (int kind = 1; kind < kindCount; kind++)
        {
            namedLoads[problem.LoadKinds[kind]] = this[leg][kind];
        }

        return this[leg][0];
    }

    /// <summary>Adds a violation for the highest load of each kind on each trip, if it is over the capacity.</summary>
    public void CheckCapacities(CheckedVehicle vehicle, RouteViolations violations)
    {
        int firstLeg = 0;
        for (int lastLeg = 0; lastLeg <= stops.Length; lastLeg++)
        {
            if (lastLeg == stops.Length || !problem.IsCustomer(stops[lastLeg]))
            {
                CheckTrip(vehicle, firstLeg, lastLeg, violations);
                firstLeg = lastLeg + 1;
            }
        }
    }

    private void CheckTrip(CheckedVehicle vehicle, int firstLeg, int lastLeg, RouteViolations violations)
    {
        for (int kind = 0; kind < kindCount; kind++)
        {
            int fullestLeg = firstLeg;
            for (int leg = firstLeg + 1; leg <= lastLeg; leg++)
            {
                fullestLeg = this[leg][kind] > this[fullestLeg][kind] ? leg : fullestLeg;
            }

            double capacity = vehicle.Capacities[kind];
            double load = this[fullestLeg][kind];
            if (load > capacity + Feasibility.Tolerance)
            {
                string place =
                    fullestLeg == 0 ? "" : $" after {MessageText.Quote(problem.GetId(stops[fullestLeg - 1]))}";
                string predicate = $"carries {Describe(fullestLeg, kind)}{place}, but the capacity is {capacity}";
                violations.Add(
                    RuleNames.Capacity,
                    load - capacity,
                    predicate,
                    stops[firstLeg..lastLeg].Select(problem.GetId)
                );
            }
        }
    }

    /// <summary>Goes backwards, so that a vehicle which has delivered everything has a load of exactly 0.</summary>
    private void AddDemands(int kind)
    {
        double demand = 0;
        for (int leg = stops.Length - 1; leg >= 0; leg--)
        {
            demand = problem.IsCustomer(stops[leg]) ? demand + problem.Customers[stops[leg]].Demands[kind] : 0;
            loads[(leg * kindCount) + kind] = demand;
        }
    }

    private void AddPickupsAndShipments(int kind)
    {
        HashSet<CheckedShipment>? shipmentsOnBoard = null;
        double pickups = 0;
        double shipments = 0;
        for (int position = 0; position < stops.Length; position++)
        {
            int place = stops[position];
            CheckedCustomer? customer = problem.IsCustomer(place) ? problem.Customers[place] : null;
            pickups = customer is null ? 0 : pickups + customer.Pickups[kind];
            if (customer?.Shipment is { } shipment)
            {
                shipmentsOnBoard ??= [];
                if (place == shipment.Pickup && shipmentsOnBoard.Add(shipment))
                {
                    shipments += shipment.Amounts[kind];
                }
                else if (place == shipment.Delivery && shipmentsOnBoard.Remove(shipment))
                {
                    shipments = shipmentsOnBoard.Count == 0 ? 0 : Math.Max(0, shipments - shipment.Amounts[kind]);
                }
            }

            loads[((position + 1) * kindCount) + kind] += pickups + shipments;
        }
    }
}
