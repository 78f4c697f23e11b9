using Rumbo.Balanced.Exact;
using Rumbo.Balanced.Model;
using Rumbo.Balanced.Published;
using Rumbo.Common;

namespace Rumbo.Balanced;

/// <summary>
/// The fields of a request that only this family has. The defaults of the published methods follow De Santiago
/// Badillo (2011).
/// </summary>
/// <param name="MaxPlans">The size to which the front is thinned in the response.</param>
/// <param name="PopulationSize">The number of plans that are built before any are combined.</param>
/// <param name="ReferenceSetSize">The number of plans whose pairs are combined in each round.</param>
/// <param name="BestPerObjective">How many plans from each end of the front enter the reference set.</param>
/// <param name="DetourWeight">The weight α₁ of the added distance in regret insertion.</param>
/// <param name="DelayWeight">The weight α₂ of the delay to the next customer in regret insertion.</param>
/// <param name="CompromiseSearches">The number of compromise searches that MOAMP runs for each member.</param>
/// <param name="WeightedSumSolves">The number of models that the weighted-sum method solves.</param>
internal sealed record MethodSettings(
    int MaxPlans,
    int PopulationSize,
    int ReferenceSetSize,
    int BestPerObjective,
    double DetourWeight,
    double DelayWeight,
    int CompromiseSearches,
    int WeightedSumSolves
)
{
    private const int DefaultMaxPlans = 100;
    private const int DefaultPopulationSize = 200;
    private const int DefaultReferenceSetSize = 8;
    private const double DefaultInsertionWeight = 0.5;
    private const int DefaultCompromiseSearches = 10;
    private const int DefaultWeightedSumSolves = 10;

    /// <summary>Reads the settings, fills in the defaults, and reports each value that is out of range.</summary>
    public static MethodSettings Read(
        BalancedSolveRequest request,
        CheckedProblem? problem,
        ValidationContext validation
    )
    {
        ScatterSearchParameters? scatter = validation.GetMethodParameters(
            ScatterSearch.Name,
            "scatterSearch",
            request.ScatterSearch
        );
        WeightedSumParameters? weightedSum = validation.GetMethodParameters(
            WeightedSum.Name,
            "weightedSum",
            request.WeightedSum
        );
        if (weightedSum is not null && problem?.CustomerCount > FlowModel.MaxCustomers)
        {
            validation.Errors.Add(
                "options.method",
                $"\"{WeightedSum.Name}\" takes at most {FlowModel.MaxCustomers} customers, not {problem.CustomerCount}"
            );
        }

        bool needsPlainProblem =
            validation.Method is ScatterSearch.Name or Moamp.Name or WeightedSum.Name or MethodNames.Exact;
        if (needsPlainProblem && problem is { IsPlain: false })
        {
            validation.Errors.Add(
                "options.method",
                $"\"{validation.Method}\" cannot honour {DescribeFleetFields(problem)}; use \"{MethodNames.Auto}\""
            );
        }

        // The parameters of scatter search are a subset of MOAMP's, so both are checked in the form of MOAMP's.
        MoampParameters parameters = validation.GetMethodParameters(Moamp.Name, "moamp", request.Moamp) ?? new();
        if (scatter is not null)
        {
            CopyParameters(scatter, parameters);
        }

        int maxPlans = request.HasMaxPlans ? request.MaxPlans : DefaultMaxPlans;
        int population = parameters.HasPopulation ? parameters.Population : DefaultPopulationSize;
        int referenceSet = parameters.HasReferenceSet ? parameters.ReferenceSet : DefaultReferenceSetSize;
        int bestPerObjective = parameters.HasBestPerObjective
            ? parameters.BestPerObjective
            : Math.Max(1, referenceSet / 4);
        double alpha1 = parameters.HasAlpha1 ? parameters.Alpha1 : DefaultInsertionWeight;
        double alpha2 = parameters.HasAlpha2 ? parameters.Alpha2 : DefaultInsertionWeight;
        int searches = parameters.HasCompromiseSearches ? parameters.CompromiseSearches : DefaultCompromiseSearches;
        int solves = weightedSum is { HasSolves: true } ? weightedSum.Solves : DefaultWeightedSumSolves;

        string path = scatter is null ? "moamp" : "scatterSearch";
        validation.CheckRange($"{path}.referenceSet", referenceSet, 2, 100);
        validation.CheckRange("maxPlans", maxPlans, 1, int.MaxValue);
        validation.CheckRange($"{path}.population", population, 1, 10_000);
        validation.CheckRange($"{path}.bestPerObjective", bestPerObjective, 0, Math.Max(1, referenceSet / 2));
        validation.CheckRange("moamp.alpha1", alpha1, 0, 1);
        validation.CheckRange("moamp.alpha2", alpha2, 0, 1);
        validation.CheckRange("moamp.compromiseSearches", searches, 0, 1000);
        validation.CheckRange("weightedSum.solves", solves, 2, 1000);

        return new MethodSettings(
            maxPlans,
            population,
            referenceSet,
            bestPerObjective,
            alpha1,
            alpha2,
            searches,
            solves
        );
    }

    /// <summary>Names the fields that only the method "auto" can honour.</summary>
    public static string DescribeFleetFields(CheckedProblem problem) =>
        string.Join(", ", problem.FleetFields.Select(path => $"problem.{path}"));

    private static void CopyParameters(ScatterSearchParameters source, MoampParameters target)
    {
        if (source.HasPopulation)
        {
            target.Population = source.Population;
        }

        if (source.HasReferenceSet)
        {
            target.ReferenceSet = source.ReferenceSet;
        }

        if (source.HasBestPerObjective)
        {
            target.BestPerObjective = source.BestPerObjective;
        }
    }
}
