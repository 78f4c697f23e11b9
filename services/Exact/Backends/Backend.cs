using Rumbo.Contracts;
using Rumbo.Hosting.Solving;

namespace Rumbo.Exact.Backends;

/// <summary>How a back end says that it ended. What it found has gone to its <see cref="BackendRun"/>.</summary>
internal enum Ending
{
    /// <summary>It ran to its end, or was asked to stop.</summary>
    Stopped,
    TimeLimit,
    IterationLimit,
    Infeasible,

    /// <summary>Unbounded, or perhaps infeasible.</summary>
    NoOptimum,
    Failed,
}

/// <summary>A solver of models. One thread at a time uses it.</summary>
internal abstract class Backend(string name) : IDisposable
{
    public const string Highs = "highs";
    public const string HighsInterior = "highs-interior";
    public const string CpSat = "cp-sat";
    public const string Scip = "scip";
    public const string Glop = "glop";

    public static IReadOnlyList<string> Names { get; } = [Highs, HighsInterior, CpSat, Scip, Glop];

    public string Name => name;

    /// <summary>The back end that was named or, if none was, the best for the model. One that cannot take it is a fault.</summary>
    public static string Choose(MipProblem model, Intake intake)
    {
        bool needsCpSat = model.Circuits.Count > 0 || model.Rows.Any(row => row.IsConditional());
        string method = Names.Contains(intake.Method) ? intake.Method : needsCpSat ? CpSat : Highs;
        if (method == CpSat) WholeNumbers.Check(model, intake.Faults);
        else if (needsCpSat) intake.Faults.Add("options.method", $"\"{method}\" cannot take circuits or conditional rows; \"{CpSat}\" can");
        else if (method == Glop && model.Variables.Any(variable => variable.Integer))
        {
            intake.Faults.Add("options.method", $"\"{Glop}\" cannot take integer variables; \"{Highs}\" and \"{Scip}\" can");
        }
        return method;
    }

    public static Backend Create(string method)
    {
        StrayOutput.Divert();
        return method switch
        {
            CpSat => new CpSatBackend(),
            Scip or Glop => new LinearSolverBackend(method),
            _ => new HighsBackend(method),
        };
    }

    /// <summary>Every run after the first has the last one's model, changed by its own round.</summary>
    public abstract Ending Solve(BackendRun run);

    public virtual void Dispose()
    {
    }
}
