using Google.Protobuf;
using Rumbo.Common;

namespace Rumbo.Formats.Input;

/// <summary>Finds the <c>Travel</c> messages in the problem of any family that has places.</summary>
internal static class TravelFields
{
    public static Travel GetOrAdd(IMessage problem)
    {
        Travel travel = problem.GetField<Travel>(MessageFields.Travel) ?? new Travel();
        problem.WithField(MessageFields.Travel, travel);
        return travel;
    }

    /// <summary>
    /// Returns a balanced problem's <c>profiles</c>, and any problem's <c>travel</c> under the name "".
    /// </summary>
    public static Dictionary<string, Travel> ListByProfile(IMessage problem)
    {
        Dictionary<string, Travel> travels = problem is BalancedProblem balanced ? new(balanced.Profiles) : [];
        if (problem.GetField<Travel>(MessageFields.Travel) is { } travel)
        {
            travels[""] = travel;
        }

        return travels;
    }
}
