using System.Collections;
using Google.Protobuf;
using Google.Protobuf.Reflection;

namespace Rumbo.Balanced.Model.Checking;

/// <summary>
/// Finds the fields that make a problem a fleet problem. It lists the fields that plain code does honour, and treats
/// every other as a fleet field, so that a field which is added to the contract cannot be dropped in silence.
/// </summary>
internal static class FleetFields
{
    private static readonly FieldDescriptor[] ProblemFields = SelectOthers(
        BalancedProblem.Descriptor,
        ["depot", "depots", "customers", "vehicles", "capacity", "minVehicles", "maxVehicles", "balance", "travel"]
    );

    private static readonly FieldDescriptor[] CustomerFields = SelectOthers(
        BalancedCustomer.Descriptor,
        ["id", "location", "demand", "serviceTime", "window"]
    );

    private static readonly FieldDescriptor[] VehicleFields = SelectOthers(
        BalancedVehicle.Descriptor,
        ["id", "count", "start", "end", "capacity"]
    );

    /// <summary>Returns the paths within the problem, without indices, such as <c>customers.skills</c>.</summary>
    public static List<string> List(BalancedProblem problem)
    {
        var paths = new List<string>();
        if (problem.Depots.Count + (problem.Depot is null ? 0 : 1) > 1)
        {
            paths.Add("depots");
        }

        if (problem.Vehicles.Count > 1)
        {
            paths.Add("vehicles");
        }

        paths.AddRange(ListSetFields("vehicles.", VehicleFields, problem.Vehicles));
        paths.AddRange(ListSetFields("customers.", CustomerFields, problem.Customers));
        paths.AddRange(ListSetFields("", ProblemFields, [problem]));
        if (problem.Workload == Workload.Duration)
        {
            paths.Remove("workload");
        }

        return paths;
    }

    private static FieldDescriptor[] SelectOthers(MessageDescriptor type, string[] plainNames) =>
        [.. type.Fields.InDeclarationOrder().Where(field => !plainNames.Contains(field.JsonName))];

    private static IEnumerable<string> ListSetFields(
        string prefix,
        FieldDescriptor[] fields,
        IEnumerable<IMessage> messages
    ) => fields.Where(field => messages.Any(message => IsSet(field, message))).Select(field => prefix + field.JsonName);

    private static bool IsSet(FieldDescriptor field, IMessage message)
    {
        if (field.HasPresence)
        {
            return field.Accessor.HasValue(message);
        }

        return field.Accessor.GetValue(message) switch
        {
            ICollection collection => collection.Count > 0,
            string text => text != "",
            var value => Convert.ToDouble(value, null) != 0,
        };
    }
}
