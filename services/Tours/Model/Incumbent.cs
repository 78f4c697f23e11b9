using Rumbo.Core.Running;

namespace Rumbo.Tours.Model;

/// <inheritdoc/>
internal sealed class Incumbent(CheckedProblem problem, BestSoFar published)
    : Incumbent<Plan, Evaluation>(plan => Evaluator.Evaluate(problem, plan), published);
