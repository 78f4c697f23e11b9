using Rumbo.Common;

namespace Rumbo.Formats.Balanced;

/// <summary>
/// Reads a plan from lines such as <c>Route #1: 5 3</c>. The places are numbered from 0 in the problem's order, with
/// the depots first, and a depot within a route is a reload. Route k is driven by vehicle k of the problem's list.
/// </summary>
internal static class VrplibSolution
{
    public static BalancedSolution Read(string text, BalancedProblem problem)
    {
        BalancedDepot[] depots = FleetDefaults.ListDepots(problem);
        var solution = new BalancedSolution();
        foreach (TextLine line in TextLine.ReadAll(text.Replace(":", " : ", StringComparison.Ordinal)))
        {
            if (!line.Words[0].StartsWith("Route", StringComparison.OrdinalIgnoreCase))
            {
                continue;
            }

            int colonIndex = Array.IndexOf(line.Words, ":");
            if (colonIndex < 0)
            {
                throw line.CreateError("a route needs a colon before its customers");
            }

            BalancedRoute route = ReadRoute(line, colonIndex + 1, depots, problem);
            string digits = string.Concat(line.Words[..colonIndex].SelectMany(word => word).Where(char.IsAsciiDigit));
            if (route.Customers.Count > 0)
            {
                route.Vehicle = FindVehicleId(
                    line,
                    int.TryParse(digits, out int number) ? number : solution.Routes.Count + 1,
                    problem
                );
            }

            solution.Routes.Add(route);
        }

        if (solution.Routes.Count == 0)
        {
            throw ValidationErrors.CreateException(
                "",
                "has no line such as \"Route #1: 5 3\"; it should be a plan in JSON or VRPLIB"
            );
        }

        return solution;
    }

    private static BalancedRoute ReadRoute(
        TextLine line,
        int firstWord,
        BalancedDepot[] depots,
        BalancedProblem problem
    )
    {
        int firstCustomer = Math.Max(1, depots.Length);
        int lastCustomer = firstCustomer + problem.Customers.Count - 1;
        int firstPlace = problem.Vehicles.Count > 0 && depots.Length > 0 ? 0 : firstCustomer;
        var route = new BalancedRoute();
        for (int wordIndex = firstWord; wordIndex < line.Words.Length; wordIndex++)
        {
            double number = line.ReadNumber(wordIndex);
            bool isAtEnd = wordIndex == firstWord || wordIndex == line.Words.Length - 1;
            if (!double.IsInteger(number) || number < (isAtEnd ? firstCustomer : firstPlace) || number > lastCustomer)
            {
                throw line.CreateError(
                    $"{number} is not a customer; they are numbered from {firstCustomer} to {lastCustomer}"
                );
            }

            if (number < firstCustomer)
            {
                route.Reloads.Add(new Reload { After = route.Customers.Count, Depot = depots[(int)number].Id });
            }
            else
            {
                route.Customers.Add(problem.Customers[(int)number - firstCustomer].Id);
            }
        }

        return route;
    }

    private static string FindVehicleId(TextLine line, int number, BalancedProblem problem)
    {
        if (problem.Vehicles.Count <= 1)
        {
            return problem.Vehicles.FirstOrDefault()?.Id ?? "";
        }

        long lastNumber = 0;
        foreach (BalancedVehicle vehicle in problem.Vehicles)
        {
            lastNumber += vehicle.HasCount ? vehicle.Count : 1;
            if (number >= 1 && number <= lastNumber)
            {
                return vehicle.Id;
            }
        }

        throw line.CreateError($"the route {number} has no vehicle; they are numbered from 1 to {lastNumber}");
    }
}
