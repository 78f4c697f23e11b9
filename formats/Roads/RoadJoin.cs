using System.Globalization;
using Rumbo.Common;
using Rumbo.Formats.Input;
using Rumbo.Formats.Tables;

namespace Rumbo.Formats.Roads;

/// <summary>
/// The matrix index for each label of a table of roads, or <see cref="IdMatcher.Unknown"/> to skip it.
/// </summary>
/// <param name="Origins">The indexes for <see cref="RoadTable.Origins"/>.</param>
/// <param name="Destinations">The indexes for <see cref="RoadTable.Destinations"/>.</param>
internal sealed record RoadEnds(int[] Origins, int[] Destinations)
{
    /// <summary>Whether the table lists each road from the point to the site.</summary>
    public bool IsReversed { get; init; }

    /// <summary>Whether the places were matched by their order. A place in both lists may then occur twice.</summary>
    public bool IsByPosition { get; init; }

    /// <summary>Whether some label is the id of both a site and a different point.</summary>
    public bool HasSharedIds { get; init; }

    public int UnknownCount => Origins.Concat(Destinations).Count(index => index == IdMatcher.Unknown);
}

/// <summary>
/// Decides which place each label in a table of roads stands for. The table may have more places than the problem. But
/// if it also lacks some, an unknown label is probably a misspelling, and is an error.
/// </summary>
internal sealed class RoadJoin(RoadTable roads, MatrixIndex places)
{
    private readonly ReadContext context = roads.Table.Context;
    private readonly string tableName = roads.Table.Grid.Name;
    private readonly PlaceLists lists = places.Lists;

    private string PrimaryName => lists.PrimaryTable.Table.Schema.Name;

    private string SecondaryName => lists.SecondaryTable!.Table.Schema.Name;

    public RoadEnds FindEnds()
    {
        if (!roads.HasLabels)
        {
            return MatchByPosition()
                ?? throw ValidationErrors.CreateException(
                    tableName,
                    $"{places.DescribeWrongShape(roads.Origins.Count, roads.Destinations.Count)}; "
                        + "put the places' ids along its top and down its side"
                );
        }

        RoadEnds ends = MatchByLabel();
        HashSet<int> mentioned = [.. ends.Origins, .. ends.Destinations];
        int[] missing = [.. Enumerable.Range(0, places.Count).Where(index => !mentioned.Contains(index))];
        bool isComplete = missing.Length == 0 && HasWholeSides(ends);
        if (ends.UnknownCount > 0 && !isComplete && CanBePositions(mentioned) && MatchByPosition() is { } byPosition)
        {
            return byPosition;
        }

        if (ends.UnknownCount > 0)
        {
            CheckUnknownLabels(ends, missing);
        }

        ReportDirection(ends);
        ReportLooseMatch(ends);
        ReportMissingPlaces(missing, ends);
        return ends;
    }

    /// <summary>Returns each label's position, if the labels count from 0 or 1, as in 0, 1, 2 or V1, V2, V3.</summary>
    private static int[]? ParsePositions(IReadOnlyList<string> labels)
    {
        int[] numbers =
        [
            .. labels.Select(label =>
                int.TryParse(
                    label.TrimStart('V', 'X'),
                    NumberStyles.AllowDecimalPoint,
                    CultureInfo.InvariantCulture,
                    out int number
                )
                    ? number
                    : -1
            ),
        ];
        int first = numbers.DefaultIfEmpty(-1).Min();
        bool isSequence = first is 0 or 1 && numbers.Order().SequenceEqual(Enumerable.Range(first, numbers.Length));
        return isSequence ? Array.ConvertAll(numbers, number => number - first) : null;
    }

    /// <summary>Numbers are positions only if no id is among them, or if the ids too just count the rows.</summary>
    private bool CanBePositions(HashSet<int> mentioned)
    {
        static bool CountsRows(PlaceRow[] list) =>
            list.Length == 0
            || ParsePositions(Array.ConvertAll(list, place => place.Id))
                ?.SequenceEqual(Enumerable.Range(0, list.Length)) == true;

        return mentioned.All(index => index == IdMatcher.Unknown)
            || (CountsRows(lists.Primary) && CountsRows(lists.Secondary));
    }

    private RoadEnds? MatchByPosition()
    {
        MatrixShape[] shapes = places.FindShapes(roads.Origins.Count, roads.Destinations.Count);
        if (
            shapes.Length == 0
            || ParsePositions(roads.Origins) is not { } rows
            || ParsePositions(roads.Destinations) is not { } columns
        )
        {
            return null;
        }

        MatrixShape shape = roads.HasPointsFirst == true ? shapes[^1] : shapes[0];
        var ends = new RoadEnds(
            Array.ConvertAll(rows, row => places.GetIndex(shape.Origins[row])),
            Array.ConvertAll(columns, column => places.GetIndex(shape.Destinations[column]))
        )
        {
            IsByPosition = true,
            IsReversed = lists.IsBipartite && shape.Origins == lists.Secondary,
        };

        string depots = lists.Depots.Length > 1 ? "depots" : "depot";
        string order = lists.Depots.Length > 0 ? $"their rows, with the {depots} first" : "their rows";
        string message = $"{tableName} does not have the places' ids, so it is read in the order of {order}.";
        if (roads.HasLabels && lists.PrimaryTable.IdColumn is not null && roads.Origins.Any(lists.Known.IsId))
        {
            context.AddWarning($"{message} Some of its numbers are also ids. If they are meant as ids, correct them.");
        }
        else
        {
            context.AddNote(message);
        }

        bool fitsBothWays = lists.IsBipartite && shapes.Length > 1 && places.Count > lists.Primary.Length;
        if (fitsBothWays && roads.HasPointsFirst is null)
        {
            WarnOfDirection();
        }

        return ends;
    }

    private RoadEnds MatchByLabel()
    {
        var forward = new RoadEnds(
            places.FindIndexes(roads.Origins, prefersPrimary: true),
            places.FindIndexes(roads.Destinations, prefersPrimary: false)
        );
        if (!lists.IsBipartite)
        {
            return forward;
        }

        var reversed = new RoadEnds(
            places.FindIndexes(roads.Origins, prefersPrimary: false),
            places.FindIndexes(roads.Destinations, prefersPrimary: true)
        )
        {
            IsReversed = true,
            HasSharedIds = true,
        };
        if (
            forward.Origins.SequenceEqual(reversed.Origins) && forward.Destinations.SequenceEqual(reversed.Destinations)
        )
        {
            return forward;
        }

        // Sites and points share ids. The better direction is the one in which more labels belong to the right list.
        forward = forward with { HasSharedIds = true };
        int forwardFit = CountIn(lists.Primary, forward.Origins) + CountIn(lists.Secondary, forward.Destinations);
        int reversedFit = CountIn(lists.Secondary, reversed.Origins) + CountIn(lists.Primary, reversed.Destinations);
        if (forwardFit != reversedFit)
        {
            return reversedFit > forwardFit ? reversed : forward;
        }

        if (roads is RoadMatrix { HasPointsFirst: null } matrix && !matrix.HasZeroDiagonal)
        {
            WarnOfDirection();
        }

        return roads.HasPointsFirst == true ? reversed : forward;
    }

    private int CountIn(PlaceRow[] list, int[] indexes) => indexes.Intersect(list.Select(places.GetIndex)).Count();

    /// <summary>Whether each side of a matrix that has unknown labels has all the places of one list.</summary>
    private bool HasWholeSides(RoadEnds ends)
    {
        bool HasAll(int[] side, PlaceRow[] list) => list.Length > 0 && !list.Select(places.GetIndex).Except(side).Any();
        bool IsWhole(int[] side) =>
            !side.Contains(IdMatcher.Unknown) || HasAll(side, lists.Primary) || HasAll(side, lists.Secondary);

        return roads is RoadList || (IsWhole(ends.Origins) && IsWhole(ends.Destinations));
    }

    private void CheckUnknownLabels(RoadEnds ends, int[] missing)
    {
        string[] unknownOrigins = [.. roads.Origins.Where((_, label) => ends.Origins[label] == IdMatcher.Unknown)];
        string[] unknownDestinations =
        [
            .. roads.Destinations.Where((_, label) => ends.Destinations[label] == IdMatcher.Unknown),
        ];
        string[] unknown = [.. unknownDestinations.Union(unknownOrigins)];

        bool hasNoRoad = ends.Origins.All(index => index < 0) || ends.Destinations.All(index => index < 0);
        if (hasNoRoad || missing.Any(places.IsPrimary) || !HasWholeSides(ends))
        {
            bool isOrigin = unknownDestinations.Length == 0;
            int label = Array.IndexOf(isOrigin ? ends.Origins : ends.Destinations, IdMatcher.Unknown);
            string lacking = missing.Length > 0 ? $"; the table has no road for {QuoteKeys(missing)}" : "";
            throw ValidationErrors.CreateException(
                roads.DescribeLabel(label, isOrigin),
                $"{MessageText.Quote(unknown[0])} {places.DescribeUnknownId(unknown[0])}{lacking}"
            );
        }

        string message =
            $"{tableName} also has roads for {MessageText.Quote(unknown)}. "
            + "Those are not among the places, so their roads are left out.";
        bool lacksDepot =
            !lists.IsBipartite
            && lists.Depots.Length == 0
            && context.GetValue(SharedFlags.Depot) is null
            && (unknown is ["0"] || unknown.Any(TableWords.Depots.Contains));
        if (lacksDepot)
        {
            context.AddWarning($"{message} If one is the depot, add it as the first row of the {PrimaryName}.");
        }
        else if (roads is RoadList list && list.MayHaveLostRoads(ends, places))
        {
            context.AddWarning($"{message} If an id is misspelt, correct it. Roads are not joined into longer ones.");
        }
        else
        {
            context.AddNote(message);
        }
    }

    private void WarnOfDirection() =>
        context.AddWarning(
            $"{tableName} is read with a row for each of the {PrimaryName}, but it would also fit "
                + $"with a row for each of the {SecondaryName}. "
                + "To settle it, give it ids, and write site or point in its top left corner."
        );

    private void ReportDirection(RoadEnds ends)
    {
        if (ends.HasSharedIds)
        {
            string firstList = ends.IsReversed ? SecondaryName : PrimaryName;
            string where = roads is RoadList ? "at the start of a road" : "down the side";
            context.AddNote(
                $"Some ids are in both the {PrimaryName} and the {SecondaryName}. In {tableName}, those {where} are "
                    + $"read as the {firstList}."
            );
        }
    }

    private void ReportLooseMatch(RoadEnds ends)
    {
        foreach (
            (string label, int index) in roads
                .Origins.Zip(ends.Origins)
                .Concat(roads.Destinations.Zip(ends.Destinations))
        )
        {
            if (index != IdMatcher.Unknown && places.GetId(index) != label)
            {
                IdMatcher.AddLooseMatchNote(tableName, label, places.GetId(index), context);
                return;
            }
        }
    }

    private void ReportMissingPlaces(int[] missing, RoadEnds ends)
    {
        if (missing.Length == 0)
        {
            return;
        }

        // A list may leave out distant points on purpose, and the customers of a covering problem may need no roads.
        string message = $"{tableName} has no road to or from {QuoteKeys(missing)}.";
        if (lists.IsBipartite && (roads is RoadMatrix || ends.UnknownCount > 0))
        {
            context.AddWarning(message);
        }
        else
        {
            context.AddNote(message);
        }
    }

    private string QuoteKeys(int[] indexes) => MessageText.Quote(Array.ConvertAll(indexes, places.GetId));
}
