using Google.Protobuf;
using Rumbo.Contracts;
using Rumbo.Core.Running;
using Rumbo.Hosting.Proving;

namespace Rumbo.Hosting.Solving;

/// <summary>A checked request, ready to run. It blocks its thread until the budget or the method ends.</summary>
internal delegate Verdict Solver(SolveContext context, ExactClient exact);

/// <summary>What a request is checked against, and where its faults and warnings go.</summary>
internal sealed record Intake(string Method, Limits Limits, Faults Faults)
{
    public List<string> Warnings { get; } = [];

    /// <summary>A parameter, with a fault if it is outside its range.</summary>
    public double Within(string field, double value, double least, double most)
    {
        if (!(value >= least && value <= most)) Faults.Add(field, $"must be from {least} to {most}, not {value}");
        return value;
    }

    /// <summary>A published method's parameters if it was asked for, and otherwise null, with a warning if they were given.</summary>
    public T? ParametersOf<T>(string method, string field, T? given) where T : class, new()
    {
        if (Method == method) return given ?? new T();
        if (given is not null) Warnings.Add($"{field} is ignored, because the method is \"{Method}\".");
        return null;
    }
}

/// <summary>What a family's evaluator says of a caller's plan.</summary>
/// <param name="Objective">Means something only when there are no violations.</param>
/// <param name="Violations">The rules that it breaks.</param>
/// <param name="Solution">The plan with its figures recomputed.</param>
internal sealed record Judgement(double Objective, IReadOnlyList<Violation> Violations, IMessage Solution)
{
    /// <summary>For a front, whose objective does not say it: whether another solution has a point that this one lacks.</summary>
    public Func<IMessage, bool>? IsImprovedBy { get; init; }
}

/// <summary>What the rounds of one Session call share.</summary>
/// <param name="Prepare">As <see cref="FamilyService.Prepare"/>, for a round.</param>
/// <param name="State">Disposed when the call ends.</param>
internal sealed record Session(Func<IMessage, Intake, Solver?> Prepare, IDisposable State);

/// <summary>All that a family must supply to be served. Each method returns null only after adding to the faults.</summary>
internal abstract class FamilyService(Family family)
{
    public const string Auto = MethodNames.Auto;
    public const string Exact = MethodNames.Exact;

    public Family Family => family;

    /// <summary>Checks a solve request that has a problem.</summary>
    public abstract Solver? Prepare(IMessage request, Intake intake);

    /// <summary>Checks a problem, and judges a plan for it.</summary>
    public abstract Judgement? Judge(IMessage problem, IMessage solution, Intake intake);

    /// <summary>Checks a problem, and states it as one linear model with names, for another solver.</summary>
    public abstract MipProblem? Export(IMessage problem, Intake intake);

    /// <summary>Only for a family that has a <see cref="Family.Session"/>.</summary>
    public virtual Session OpenSession() => throw new NotSupportedException();
}
