using Google.Protobuf;
using Rumbo.Contracts;

namespace Rumbo.Hosting.Solving;

/// <summary>A <see cref="FamilyService"/> in its own types. Every call begins by checking the problem.</summary>
internal abstract class FamilyService<TRequest, TProblem, TSolution, TChecked>(Family family) : FamilyService(family)
    where TChecked : class
{
    public sealed override Solver? Prepare(IMessage request, Intake intake) =>
        Prepare(Check((TProblem)request.Get<IMessage>(Envelope.Problem)!, intake), (TRequest)request, intake);

    public sealed override Judgement? Judge(IMessage problem, IMessage solution, Intake intake) =>
        Check((TProblem)problem, intake) is { } sound ? Judge(sound, (TSolution)solution) : null;

    public sealed override MipProblem? Export(IMessage problem, Intake intake) =>
        Check((TProblem)problem, intake) is { } sound ? Export(sound, intake.Faults) : null;

    protected abstract TChecked? Check(TProblem problem, Intake intake);

    /// <summary>Also called when the problem has faults and is null, so that one refusal names the method's too.</summary>
    protected abstract Solver? Prepare(TChecked? problem, TRequest request, Intake intake);

    protected abstract Judgement Judge(TChecked problem, TSolution solution);

    protected abstract MipProblem? Export(TChecked problem, Faults faults);
}
