namespace Rumbo.Tests.Balanced.Fleets;

/// <summary>Creates small fleet problems and plans from JSON, in which single quotes stand for double ones.</summary>
internal static class FleetProblems
{
    /// <summary>
    /// Creates a problem on a line, with the depot "base" at 0, the depot "far" at 10, and the customers "a", "b" and
    /// "c" at 2, 4 and 6. It has one vehicle, "van". Each argument holds further fields of the item that it names.
    /// </summary>
    public static BalancedProblem Line(
        string van = "",
        string a = "",
        string b = "",
        string c = "",
        string problem = ""
    )
    {
        string json = $$"""
            {'depots': [{'id': 'base', 'location': {'x': 0, 'y': 0}, 'reloadTime': 1},
                        {'id': 'far', 'location': {'x': 10, 'y': 0}, 'window': {'end': 9} }],
             'vehicles': [{'id': 'van'{{Append(van)}} }],
             'customers': [{'id': 'a', 'location': {'x': 2, 'y': 0}{{Append(a)}} },
                           {'id': 'b', 'location': {'x': 4, 'y': 0}{{Append(b)}} },
                           {'id': 'c', 'location': {'x': 6, 'y': 0}{{Append(c)}} }],
             'balance': 'BALANCE_NONE'}
            """;
        BalancedProblem message = BalancedProblem.Parser.ParseJson(json.Replace('\'', '"'));
        message.MergeFrom(BalancedProblem.Parser.ParseJson($"{{{problem}}}".Replace('\'', '"')));
        return message;
    }

    /// <summary>Creates a plan of one route, from the ids of its customers and its further fields.</summary>
    public static BalancedSolution CreatePlan(string customers = "a b c", string fields = "")
    {
        BalancedRoute route = BalancedRoute.Parser.ParseJson($"{{{fields}}}".Replace('\'', '"'));
        route.Customers.Add(customers.Split(' '));
        return new BalancedSolution { Routes = { route } };
    }

    /// <summary>Describes each violation by its rule, its ids and its amount.</summary>
    public static string Describe(IEnumerable<Violation> violations) =>
        string.Join(
            "; ",
            violations.Select(violation => $"{violation.Rule} {string.Join(',', violation.Ids)} {violation.Amount}")
        );

    private static string Append(string fields) => fields == "" ? "" : $", {fields}";
}
