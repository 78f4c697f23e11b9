using Rumbo.Core.Running;

namespace Rumbo.Siting.Model;

/// <summary>The best siting plan so far.</summary>
internal sealed class Incumbent(CheckedProblem problem, BestSoFar published)
    : Incumbent<Plan, Evaluation>(plan => Evaluator.Evaluate(problem, plan), published);
