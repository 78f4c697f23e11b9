using Google.Protobuf;
using Rumbo.Contracts;
using Rumbo.Exact.Model;
using Rumbo.Hosting.Solving;

namespace Rumbo.Exact;

/// <summary>Where the exact service's messages meet its back ends. A plain solve is a session of one round.</summary>
internal sealed class ExactService() : FamilyService(Family.Mip)
{
    public override Solver? Prepare(IMessage request, Intake intake)
    {
        var given = (MipSolveRequest)request;
        var bench = new Workbench();
        if (bench.Prepare(new MipRound { Problem = given.Problem, InitialSolution = given.InitialSolution }, intake) is not { } solver)
        {
            return null;
        }
        return (context, exact) =>
        {
            using (bench) return solver(context, exact);
        };
    }

    public override Judgement? Judge(IMessage problem, IMessage solution, Intake intake)
    {
        if (ProblemCheck.Read((MipProblem)problem, intake) is not { } model) return null;
        double[] values = [.. ((MipSolution)solution).Values];
        List<Violation> violations = Evaluator.Violations(model, values);
        return new Judgement(violations.Count == 0 ? Evaluator.Objective(model, values) : 0, violations, Solutions.Of(model, values));
    }

    public override MipProblem? Export(IMessage problem, Intake intake) => ProblemCheck.Read((MipProblem)problem, intake);

    public override Session OpenSession()
    {
        var bench = new Workbench();
        return new Session((round, intake) => bench.Prepare((MipRound)round, intake), bench);
    }
}
