namespace Rumbo.Exact.Model;

/// <summary>Builds solution messages.</summary>
internal static class Solutions
{
    public static MipSolution Of(MipProblem model, double[] values, double[]? duals = null, double[]? reducedCosts = null)
    {
        var solution = new MipSolution { Values = { values }, Duals = { duals ?? [] }, ReducedCosts = { reducedCosts ?? [] } };
        if (model.Variables.Any(variable => variable.Name.Length > 0))
        {
            solution.VariableNames.Add(model.Variables.Select(variable => variable.Name));
        }
        if (duals is not null && model.Rows.Any(row => row.Name.Length > 0)) solution.RowNames.Add(model.Rows.Select(row => row.Name));
        return solution;
    }
}
