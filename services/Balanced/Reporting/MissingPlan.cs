using Rumbo.Balanced.Model;
using Rumbo.Common;
using Rumbo.Core.Search;

namespace Rumbo.Balanced.Reporting;

/// <summary>Completes the reasons of an answer that has no plan.</summary>
internal static class MissingPlan
{
    private const string Suggestion =
        "To get a plan that serves as many customers as possible, set defaultPenalty (--allow-unserved).";

    /// <summary>
    /// Adds why each customer that the best attempt leaves out did not fit, and suggests leaving customers out if that
    /// could help.
    /// </summary>
    public static SolveOutcome Explain(
        CheckedProblem problem,
        SolveOutcome outcome,
        Evaluation? bestAttempt,
        SolveContext context
    )
    {
        IEnumerable<Violation> reasons = outcome.Reasons;
        if (!outcome.IsProven && bestAttempt is not null)
        {
            IEnumerable<int> missed = bestAttempt.Unserved.Where(customer => problem.Customers[customer].IsRequired);
            List<UnservedCustomer> unserved = new UnservedReasons(problem).Explain(
                bestAttempt.Plan,
                [.. missed.Take(ValidationErrors.MaxListed)]
            );
            IEnumerable<Violation> customerReasons = unserved.SelectMany(customer => customer.Reasons).Distinct();
            reasons = reasons.Concat(ViolationFactory.DescribeBestAttempt(customerReasons));
        }

        Violation[] listed = [.. reasons.Take(ValidationErrors.MaxListed)];
        bool couldHelp =
            problem.Customers.Any(customer => double.IsInfinity(customer.Penalty) && !customer.IsPinned)
            && !listed.Any(reason =>
                reason.Rule is RuleNames.MinVehicles or RuleNames.Pinned || IsAboutPinnedCustomer(reason)
            );
        if (couldHelp)
        {
            context.Warnings.Enqueue(Suggestion);
        }

        return outcome with
        {
            Reasons = listed,
        };

        bool IsAboutPinnedCustomer(Violation reason) =>
            reason.Ids is [string id]
            && problem.CustomerById.TryGetValue(id, out int customer)
            && problem.Customers[customer].IsPinned;
    }
}
