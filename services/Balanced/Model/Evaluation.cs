namespace Rumbo.Balanced.Model;

/// <summary>A point in the plane of the two objectives.</summary>
internal interface IPoint
{
    double Distance { get; }

    double Imbalance { get; }
}

/// <summary>What the <see cref="Evaluator"/> says of a plan.</summary>
internal sealed record Evaluation(Plan Plan, double Distance, double Imbalance, IReadOnlyList<Violation> Violations) : IPoint;
