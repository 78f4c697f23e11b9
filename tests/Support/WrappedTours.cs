using Google.Protobuf;
using Rumbo.Contracts;
using Rumbo.Hosting.Solving;

namespace Rumbo.Tests.Support;

/// <summary>The tours service, for a test to change one thing in.</summary>
internal abstract class WrappedTours() : FamilyService(Family.Tours)
{
    private readonly Rumbo.Tours.ToursService tours = new();

    public override Solver? Prepare(IMessage request, Intake intake) => tours.Prepare(request, intake);

    public override Judgement? Judge(IMessage problem, IMessage solution, Intake intake) => tours.Judge(problem, solution, intake);

    public override MipProblem? Export(IMessage problem, Intake intake) => tours.Export(problem, intake);
}
