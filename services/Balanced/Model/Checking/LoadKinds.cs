using Google.Protobuf.Collections;
using Rumbo.Common;
using Rumbo.Core.Validation;

namespace Rumbo.Balanced.Model.Checking;

/// <summary>
/// Numbers the kinds of load that a problem's customers and shipments have, and converts maps of amounts into arrays.
/// Number 0 is the plain kind, which the fields <c>demand</c>, <c>pickup</c>, <c>amount</c> and <c>capacity</c> hold.
/// </summary>
internal sealed class LoadKinds
{
    // Every customer, vehicle and visit has an amount of each kind.
    private const int MaxNamedKinds = 32;

    private readonly ValidationErrors errors;

    public LoadKinds(BalancedProblem problem, ValidationErrors errors)
    {
        this.errors = errors;
        IEnumerable<string> usedNames = problem
            .Customers.SelectMany(customer => customer.Demands.Keys.Concat(customer.Pickups.Keys))
            .Concat(problem.Shipments.SelectMany(shipment => shipment.Amounts.Keys));
        string[] names = [.. usedNames.Where(name => name != "").Distinct().Order(StringComparer.Ordinal)];
        if (names.Length > MaxNamedKinds)
        {
            errors.Add(
                "problem.customers",
                $"may have at most {MaxNamedKinds} named kinds of load, not {names.Length}"
            );
        }

        Names = ["", .. names.Take(MaxNamedKinds)];
    }

    public string[] Names { get; }

    /// <summary>Checks amounts to carry, such as <c>demand</c> and <c>demands</c>. A missing amount is 0.</summary>
    public double[] CheckAmounts(PlaceField field, string name, double plainAmount, MapField<string, double> amounts)
    {
        field.CheckAmount(errors, name, plainAmount);
        foreach ((string kind, double amount) in amounts)
        {
            field.CheckAmount(errors, MessageText.MapEntryPath($"{name}s", kind), amount);
        }

        return ToArray(field, $"{name}s", plainAmount, amounts, defaultValue: 0);
    }

    /// <summary>Checks the limits on named kinds, such as <c>capacities</c>. A missing limit is infinite.</summary>
    public double[] CheckLimits(PlaceField field, string name, double plainLimit, MapField<string, double> limits)
    {
        foreach ((string kind, double limit) in limits)
        {
            field.CheckLimit(errors, MessageText.MapEntryPath(name, kind), isSet: true, limit);
        }

        return ToArray(field, name, plainLimit, limits, defaultValue: double.PositiveInfinity);
    }

    private double[] ToArray(
        PlaceField field,
        string name,
        double plainValue,
        MapField<string, double> namedValues,
        double defaultValue
    )
    {
        if (namedValues.ContainsKey(""))
        {
            field.AddError(errors, name, "has a kind of load with an empty name");
        }

        var values = new double[Names.Length];
        values[0] = plainValue;
        for (int kind = 1; kind < Names.Length; kind++)
        {
            values[kind] = namedValues.GetValueOrDefault(Names[kind], defaultValue);
        }

        return values;
    }
}
