using Rumbo.Hosting.Solving;

namespace Rumbo.Distribution.Published;

/// <summary>The parameters of <see cref="ReactiveGrasp"/>, with the thesis's values filled in.</summary>
internal sealed record GraspSettings(int Rounds, int Block, double[] Alphas, int FailedTries)
{
    public static GraspSettings Read(ReactiveGraspParameters given, Intake intake) => new(
        (int)intake.Within("reactiveGrasp.rounds", given.HasRounds ? given.Rounds : 2000, 1, int.MaxValue),
        (int)intake.Within("reactiveGrasp.block", given.HasBlock ? given.Block : 200, 1, int.MaxValue),
        given.Alphas.Count == 0
            ? [0, 0.2, 0.4, 0.5, 0.6, 0.8, 1]
            : [.. given.Alphas.Select((alpha, at) => intake.Within($"reactiveGrasp.alphas[{at}]", alpha, 0, 1))],
        (int)intake.Within("reactiveGrasp.failedTries", given.HasFailedTries ? given.FailedTries : 5, 0, int.MaxValue));
}
