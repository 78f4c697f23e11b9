using Rumbo.Balanced.Model.Checking;
using Rumbo.Common;
using Rumbo.Core.Geometry;
using Rumbo.Core.Validation;

namespace Rumbo.Balanced.Model;

/// <summary>Converts a problem message to a <see cref="CheckedProblem"/>, and reports every invalid field.</summary>
internal static class ProblemChecker
{
    // A double has about 16 digits, so beside a penalty of this many times the routes' costs, few of theirs are left.
    private const double HugePenaltyFactor = 1e10;

    /// <summary>Returns null if the problem has errors.</summary>
    public static CheckedProblem? Check(BalancedProblem problem, ValidationContext validation)
    {
        ValidationErrors errors = validation.Errors;
        int errorCountBefore = errors.Count;

        var index = new ProblemIndex(problem, errors);
        CheckedCustomer[] customers = new CustomerChecker(problem, index, validation).Check();
        CheckedDepot[] depots = [.. index.DepotFields.Zip(index.Depots, (field, depot) => Check(field, depot, errors))];
        CheckSettings(problem, errors);
        Dictionary<string, TravelCosts>? profiles = CheckProfiles(problem, index.Places, validation);
        CheckedVehicle[] vehicles = new VehicleChecker(problem, index, depots, profiles, validation).Check(customers);
        if (errors.Count > errorCountBefore)
        {
            return null;
        }

        List<string> fleetFields = FleetFields.List(problem);
        bool isPlain = fleetFields.Count == 0;
        double maxRouteCosts = isPlain ? double.PositiveInfinity : RouteCostBound.Compute(problem);
        WarnAboutHugePenalties(customers, maxRouteCosts, validation.Warnings);

        int defaultMinVehicles = isPlain ? 1 : 0;
        long vehicleCount = vehicles.Sum(vehicle => (long)vehicle.Count);
        int maxVehicles = problem.HasMaxVehicles ? problem.MaxVehicles : int.MaxValue;
        return new CheckedProblem
        {
            Places = index.Places,
            Requirements = [.. customers.Select(ToRequirements), .. depots.Select(ToRequirements)],
            Customers = customers,
            Depots = depots,
            Vehicles = vehicles,
            LoadKinds = index.LoadKinds.Names,
            CustomerById = index.CustomerById,
            DepotById = index.DepotById,
            VehicleById = index.VehicleById,
            FleetFields = fleetFields,
            HasCosts = problem.Vehicles.Count > 0 || customers.Any(customer => double.IsFinite(customer.Penalty)),
            MaxRouteCosts = maxRouteCosts,
            MinVehicles = customers.Length == 0 ? 0 : Math.Max(defaultMinVehicles, problem.MinVehicles),
            MaxVehicles = maxVehicles,
            MaxRoutes = (int)Math.Min(vehicleCount, Math.Min(maxVehicles, customers.Length)),
            Balance = problem.Balance == Balance.Unspecified ? Balance.Range : problem.Balance,
            Workload = problem.Workload == Workload.Unspecified ? Workload.Duration : problem.Workload,
        };
    }

    private static void WarnAboutHugePenalties(CheckedCustomer[] customers, double maxRouteCosts, List<string> warnings)
    {
        double maxPenalty = customers.Select(customer => customer.Penalty).Where(double.IsFinite).Append(0).Max();
        if (maxRouteCosts > 0 && maxPenalty > HugePenaltyFactor * maxRouteCosts)
        {
            warnings.Add(
                $"A penalty of {maxPenalty:G3} is so large that the routes' costs are lost in rounding "
                    + "whenever it is paid, and the routes may then be poor. "
                    + $"A penalty of {3 * maxRouteCosts:G3} already outweighs all routes."
            );
        }
    }

    private static Requirements ToRequirements(CheckedCustomer customer) =>
        new(customer.Demands[0], customer.ServiceTime, customer.Windows[0].Start, customer.Windows[^1].End);

    private static Requirements ToRequirements(CheckedDepot depot) =>
        new(Demand: 0, ServiceTime: 0, depot.Window.Start, depot.Window.End);

    private static CheckedDepot Check(PlaceField field, BalancedDepot depot, ValidationErrors errors)
    {
        field.CheckAmount(errors, "reloadTime", depot.ReloadTime);
        return new CheckedDepot([field.CheckTimeWindow(errors, "window", depot.Window)], depot.ReloadTime);
    }

    /// <summary>
    /// Returns the travel costs of each profile, or null if one has errors. The problem's own <c>travel</c> has the
    /// empty name, and may be absent if every vehicle has a profile.
    /// </summary>
    private static Dictionary<string, TravelCosts>? CheckProfiles(
        BalancedProblem problem,
        PlaceField[] places,
        ValidationContext validation
    )
    {
        if (problem.Profiles.ContainsKey(""))
        {
            validation.Errors.Add("problem.profiles", "has a profile with an empty name");
            return null;
        }

        var messages = new SortedDictionary<string, Travel>(problem.Profiles, StringComparer.Ordinal);
        bool usesOwnTravel = problem.Vehicles.Count == 0 || problem.Vehicles.Any(vehicle => vehicle.Profile == "");
        if (usesOwnTravel || problem.Travel is not null)
        {
            messages[""] = problem.Travel ?? new Travel();
        }

        var profiles = new Dictionary<string, TravelCosts>(StringComparer.Ordinal);
        var warnings = new List<string>();
        foreach ((string name, Travel message) in messages)
        {
            // The first profile with errors ends the checks, since each would repeat the errors of the locations.
            string path = name == "" ? "problem.travel" : MessageText.MapEntryPath("problem.profiles", name);
            TravelCosts? travel = TravelChecker.Check(
                message,
                places,
                usesTime: true,
                validation.Errors,
                warnings,
                path
            );
            if (travel is null)
            {
                return null;
            }

            profiles[name] = travel;
        }

        validation.Warnings.AddRange(warnings.Distinct());
        return profiles;
    }

    private static void CheckSettings(BalancedProblem problem, ValidationErrors errors)
    {
        if (problem.Capacity < 0 || double.IsNaN(problem.Capacity))
        {
            errors.Add("problem.capacity", $"must be 0 or more, not {problem.Capacity}");
        }

        if (problem.MinVehicles < 0)
        {
            errors.Add("problem.minVehicles", $"must be 0 or more, not {problem.MinVehicles}");
        }

        if (problem.MaxVehicles < 0)
        {
            errors.Add("problem.maxVehicles", $"must be 0 or more, not {problem.MaxVehicles}");
        }
        else if (problem.HasMaxVehicles && problem.MaxVehicles < problem.MinVehicles)
        {
            errors.Add("problem.maxVehicles", $"{problem.MaxVehicles} is less than minVehicles, {problem.MinVehicles}");
        }

        if (!Enum.IsDefined(problem.Balance))
        {
            errors.Add("problem.balance", $"{(int)problem.Balance} is not a measure of balance");
        }

        if (!Enum.IsDefined(problem.Workload))
        {
            errors.Add("problem.workload", $"{(int)problem.Workload} is not a measure of workload");
        }
    }
}
