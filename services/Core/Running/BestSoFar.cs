using Google.Protobuf;

namespace Rumbo.Core.Running;

/// <summary>A plan that has passed its family's evaluator.</summary>
/// <param name="Objective">What the evaluator says that it costs or gains.</param>
/// <param name="ToMessage">Builds its solution message. The reader pays for that, not the search.</param>
internal sealed record CheckedPlan(double Objective, Func<IMessage> ToMessage)
{
    /// <summary>It is a front, whose objective speaks of one end only, so that no bound can make it optimal.</summary>
    public bool IsFront { get; init; }
}

/// <summary>What a running solve has found and proved. Any thread reads it, and never holds up those that write.</summary>
internal sealed class BestSoFar
{
    private readonly TaskCompletionSource firstPlan = new(TaskCreationOptions.RunContinuationsAsynchronously);
    private readonly Lock writing = new();
    private volatile Standing standing = new(null, null);
    private volatile string phase = "preparing";

    /// <summary>A plan or a bound has improved. Raised on the thread that found it.</summary>
    public event Action<Standing>? Changed;

    /// <summary>Set it before anything is published.</summary>
    public bool Maximises { get; set; }

    public Standing Standing => standing;

    /// <summary>A plan has beaten a bound, which only a back end's numerical trouble can cause. No bound is trusted after that.</summary>
    public bool WasContradicted { get; private set; }

    /// <summary>Completes when there is a plan.</summary>
    public Task FirstPlan => firstPlan.Task;

    public string Phase { get => phase; set => phase = value; }

    public bool Beats(double objective, double other) => Maximises ? objective > other : objective < other;

    public void Publish(CheckedPlan better)
    {
        lock (writing) Set(standing with { Plan = better });
        firstPlan.TrySetResult();
    }

    /// <summary>Says that no plan of the problem as posed is better than this.</summary>
    public void Prove(double bound)
    {
        lock (writing)
        {
            bool isTighter = double.IsFinite(bound) && (standing.Bound is not double known || Beats(known, bound));
            if (isTighter && !WasContradicted) Set(standing with { Bound = bound });
        }
    }

    private void Set(Standing next)
    {
        if (next is { Plan: { } plan, Bound: double bound } && Beats(plan.Objective, bound))
        {
            WasContradicted = !next.IsClosed;
            next = next with { Bound = WasContradicted ? null : plan.Objective };
        }
        standing = next;
        Changed?.Invoke(next);
    }
}
