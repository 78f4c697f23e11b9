using System.Text.RegularExpressions;
using Grpc.Core;
using Rumbo.Common;
using BadRequest = Google.Rpc.BadRequest;

namespace Rumbo.Gateway.Roads;

/// <summary>Puts what the roads service says about locations in terms of the problem's places.</summary>
internal static partial class RoadMessages
{
    // A place that is moved farther than this to reach a road gets a warning.
    private const double MaxQuietSnapKilometres = 0.2;
    private const int MaxPlacesInWarning = 5;

    /// <summary>Gives each invalid field of a request for a table its path in the solve request.</summary>
    public static void AddErrors(RpcException error, RoadProblem problem, OpenMatrix matrix, ValidationErrors errors)
    {
        if (error.GetRpcStatus()?.GetDetail<BadRequest>() is not { FieldViolations.Count: > 0 } badRequest)
        {
            errors.Add($"{matrix.Path}.roads", error.Status.Detail);
            return;
        }

        foreach (BadRequest.Types.FieldViolation violation in badRequest.FieldViolations)
        {
            Match location = LocationPath().Match(violation.Field);
            if (location.Success)
            {
                PlaceEntry[] places = problem.PlacesByLocation[int.Parse(location.Groups[1].ValueSpan, provider: null)];
                Array.ForEach(places, place => place.AddError(errors, "location", violation.Description));
            }
            else
            {
                string field = violation.Field.StartsWith("roads.", StringComparison.Ordinal)
                    ? violation.Field
                    : "roads";
                errors.Add($"{matrix.Path}.{field}", violation.Description);
            }
        }
    }

    /// <summary>Names the places that the engine has moved farthest, or returns null if it moved none far.</summary>
    public static string? DescribeMovedPlaces(RoadProblem problem, RoadOptions roads, RoadTableResponse table)
    {
        (string Id, double Kilometres)[] movedPlaces =
        [
            .. problem
                .PlacesByLocation.Zip(table.SnapDistances.Select(roads.ToKilometres))
                .Where(location => location.Second > MaxQuietSnapKilometres)
                .SelectMany(location => location.First.Select(place => (place.Id, Kilometres: location.Second)))
                .Distinct()
                .OrderByDescending(place => place.Kilometres),
        ];
        if (movedPlaces.Length == 0)
        {
            return null;
        }

        IEnumerable<string> examples = movedPlaces
            .Take(MaxPlacesInWarning)
            .Select(place => $"{MessageText.Quote(place.Id)} by {place.Kilometres * 1000:0} m");
        string rest =
            movedPlaces.Length > MaxPlacesInWarning ? $", and {movedPlaces.Length - MaxPlacesInWarning} more" : "";
        return $"To reach a road for the profile {MessageText.Quote(roads.GetProfile())}, the road engine moved "
            + $"{string.Join(", ", examples)}{rest}. The plan does not count that part of the way.";
    }

    [GeneratedRegex(@"^locations\[(\d{1,9})\]$")]
    private static partial Regex LocationPath();
}
