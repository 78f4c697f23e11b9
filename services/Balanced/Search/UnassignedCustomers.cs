using System.Runtime.CompilerServices;
using Rumbo.Core.Search;

namespace Rumbo.Balanced.Search;

/// <summary>
/// Lists the pressing customers that the current plan leaves out, so that <see cref="RuinAndRecreate"/> can try them
/// again in turn. For those that are required, it keeps the absence counters of Christiaens and Vanden Berghe (2020): a
/// customer's counter grows whenever it is retried, and a move is accepted if it leaves out customers with a lower
/// total. Customers that are hard to place thus displace those that are easy.
/// </summary>
internal sealed class UnassignedCustomers(SearchSpace space, CheapestInsertion insertion, Rng random)
{
    // The number of unassigned customers that one move tries again. It stops early at a number that may be left out.
    private const int MaxRetried = 8;
    private const int MaxOptionalRetried = 3;

    // An absence counter grows by the base, plus up to the bonus for the largest customer, which is hardest to place.
    private const long BaseAbsenceIncrement = 20;
    private const double SizeAbsenceBonus = 80;

    private readonly List<int> customers = new(space.CustomerCount);
    private readonly long[] absenceCounters = new long[space.CustomerCount];
    private readonly long[] absenceIncrements = ComputeAbsenceIncrements(space);
    private readonly double[]? penalties = space.Fleet?.Penalties;
    private bool requiresPressing;

    public bool HasRequired => customers.Exists(IsRequired);

    /// <summary>Empties the list for a new run, and says whether that run requires every pressing customer.</summary>
    public void Reset(bool requiresPressingCustomers)
    {
        requiresPressing = requiresPressingCustomers;
        customers.Clear();
        absenceIncrements.CopyTo(absenceCounters, 0);
    }

    /// <summary>Whether the current run may not pay a penalty to leave a customer out.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public bool IsRequired(int customer) =>
        penalties is null
        || double.IsInfinity(penalties[customer])
        || (requiresPressing && insertion.IsPressing(customer));

    /// <summary>Records that a customer is left out. It is listed only if it is pressing.</summary>
    public void Add(int customer)
    {
        if (insertion.IsPressing(customer))
        {
            customers.Add(customer);
        }
    }

    /// <summary>
    /// Fills a list with a few random customers. They are also swapped to the end of this list, from where they are
    /// easy to remove if the move is accepted.
    /// </summary>
    public void SelectForRetry(List<int> retried)
    {
        retried.Clear();
        int optionalCount = 0;
        while (retried.Count < Math.Min(customers.Count, MaxRetried) && optionalCount < MaxOptionalRetried)
        {
            int last = customers.Count - 1 - retried.Count;
            int drawn = random.NextInt(last + 1);
            (customers[last], customers[drawn]) = (customers[drawn], customers[last]);
            retried.Add(customers[last]);
            optionalCount += IsRequired(customers[last]) ? 0 : 1;
        }
    }

    /// <summary>Follows an accepted move, which retried some customers and left some out.</summary>
    public void ReplaceRetried(int retriedCount, List<int> leftOut)
    {
        customers.RemoveRange(customers.Count - retriedCount, retriedCount);
        foreach (int customer in leftOut)
        {
            Add(customer);
        }
    }

    public int CountRequired(List<int> candidates)
    {
        int count = 0;
        foreach (int customer in candidates)
        {
            count += IsRequired(customer) ? 1 : 0;
        }

        return count;
    }

    public long SumAbsenceCounters(List<int> candidates)
    {
        long sum = 0;
        foreach (int customer in candidates)
        {
            sum += IsRequired(customer) ? absenceCounters[customer] : 0;
        }

        return sum;
    }

    public void RaiseAbsenceCounters(List<int> retried)
    {
        foreach (int customer in retried)
        {
            absenceCounters[customer] += absenceIncrements[customer];
        }
    }

    private static long[] ComputeAbsenceIncrements(SearchSpace space)
    {
        double[] sizes = InsertionSorter.ComputeSizes(space);
        double maxSize = sizes.Max();
        return Array.ConvertAll(sizes, size =>
            maxSize > 0 ? BaseAbsenceIncrement + (long)(SizeAbsenceBonus * size / maxSize) : 1
        );
    }
}
