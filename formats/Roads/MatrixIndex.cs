using Rumbo.Common;
using Rumbo.Formats.Tables;

namespace Rumbo.Formats.Roads;

/// <summary>The places that the rows and the columns of a matrix without ids stand for.</summary>
internal sealed record MatrixShape(PlaceRow[] Origins, PlaceRow[] Destinations);

/// <summary>
/// Gives each place its index in the distance and duration matrices. A place is known to the roads by its key, which is
/// its id unless <see cref="RoadKeys"/> chose another column. Places with the same key have one index.
/// <para>
/// Primary places are those that vehicles drive between or that distances are measured from: stops, facilities or
/// sites. They come first. Secondary places are those that distances are only measured to: the customers of a covering
/// problem, or the points of a siting problem. A place that is in both tables has one index.
/// </para>
/// </summary>
internal sealed class MatrixIndex
{
    private readonly List<string> keysByIndex = [];
    private readonly Dictionary<PlaceRow, int> indexesByPlace = [];
    private readonly OrderedDictionary<string, int> primaryIndexes = [];
    private readonly OrderedDictionary<string, int> secondaryIndexes = [];
    private readonly Dictionary<PlaceRow, string> keysByPlace;

    /// <summary>Numbers the places.</summary>
    /// <param name="lists">The places.</param>
    /// <param name="keysByPlace">The keys of those places that are not known to the roads by their ids.</param>
    public MatrixIndex(PlaceLists lists, Dictionary<PlaceRow, string> keysByPlace)
    {
        Lists = lists;
        this.keysByPlace = keysByPlace;
        foreach (PlaceRow place in lists.Primary)
        {
            AddPlace(place, primaryIndexes);
        }

        foreach (PlaceRow place in lists.Secondary)
        {
            ShareIndexIfSamePlace(place);
            AddPlace(place, secondaryIndexes);
        }
    }

    public PlaceLists Lists { get; }

    public int Count => keysByIndex.Count;

    public bool IsJoinedByColumn => keysByPlace.Count > 0;

    public bool IsPrimary(int index) => index < primaryIndexes.Count;

    /// <summary>Returns the key of the places at an index.</summary>
    public string GetId(int index) => keysByIndex[index];

    public int GetIndex(PlaceRow place) => indexesByPlace[place];

    /// <summary>
    /// Returns the index for each label, or <see cref="IdMatcher.Unknown"/>. A label that both lists have means the
    /// place in the preferred one.
    /// </summary>
    public int[] FindIndexes(IReadOnlyList<string> labels, bool prefersPrimary)
    {
        if (!Lists.IsBipartite)
        {
            return IdMatcher.Match(labels, keysByIndex);
        }

        int[] preferred = FindIndexes(labels, prefersPrimary ? primaryIndexes : secondaryIndexes);
        int[] others = FindIndexes(labels, prefersPrimary ? secondaryIndexes : primaryIndexes);
        return [.. preferred.Zip(others, (first, second) => first == IdMatcher.Unknown ? second : first)];
    }

    /// <summary>
    /// Returns the ways in which a matrix of this size can list the places, with the most usual first.
    /// </summary>
    public MatrixShape[] FindShapes(int rowCount, int columnCount)
    {
        PlaceRow[] primary = Lists.Primary;
        PlaceRow[] secondary = Lists.Secondary;
        PlaceRow[] all = [.. primary, .. secondary];
        List<MatrixShape> shapes = [new(all, all), new(primary, all), new(primary, secondary)];
        shapes.Add(Lists.IsBipartite ? new MatrixShape(secondary, primary) : new MatrixShape(primary, primary));
        return [.. shapes.Where(shape => shape.Origins.Length == rowCount && shape.Destinations.Length == columnCount)];
    }

    public string DescribeWrongShape(int rowCount, int columnCount)
    {
        int placeCount = Lists.Primary.Length + Lists.Secondary.Length;
        return $"is a table of {rowCount} by {columnCount}, but there are {MessageText.Pluralise(placeCount, "place")}";
    }

    /// <summary>Describes an unknown id. If an unused column has it, the user may have meant that column.</summary>
    public string DescribeUnknownId(string id)
    {
        Table primary = Lists.PrimaryTable.Table;
        Table[] tables = Lists.SecondaryTable is { } secondary ? [primary, secondary.Table] : [primary];
        foreach (Table table in tables)
        {
            Column? match = table.UnusedColumns.FirstOrDefault(column =>
                table.Rows.Any(row => column[row].SequenceEqual(id))
            );
            if (match is not null)
            {
                return $"is not an id, but it is in another column of {table.Grid.Name}; "
                    + $"try --column {table.Schema.Name}.{RoadKeys.MatrixId.Name}="
                    + MessageText.Truncate(match.Header.Text);
            }
        }

        return $"is not an id among the {string.Join(" or the ", tables.Select(table => table.Schema.Name))}";
    }

    /// <summary>Stores each place's index in its location, which is how the problem refers to the matrices.</summary>
    public void WriteIndexesToLocations()
    {
        foreach ((PlaceRow place, int index) in indexesByPlace)
        {
            place.Location ??= new Location();
            place.Location.Index = index;
        }
    }

    private static int[] FindIndexes(IReadOnlyList<string> labels, OrderedDictionary<string, int> indexes) =>
        Array.ConvertAll(IdMatcher.Match(labels, indexes.Keys), position =>
            position == IdMatcher.Unknown ? position : indexes.GetAt(position).Value
        );

    private string GetKey(PlaceRow place) => keysByPlace.GetValueOrDefault(place, place.RoadKey);

    private void AddPlace(PlaceRow place, OrderedDictionary<string, int> indexes)
    {
        string key = GetKey(place);
        if (indexes.TryAdd(key, keysByIndex.Count))
        {
            keysByIndex.Add(key);
        }

        indexesByPlace[place] = indexes[key];
    }

    /// <summary>Gives a secondary place the index of the primary place with its key, if they are one place.</summary>
    private void ShareIndexIfSamePlace(PlaceRow place)
    {
        string key = GetKey(place);
        if (!primaryIndexes.TryGetValue(key, out int index))
        {
            return;
        }

        // Without coordinates, one id normally means one place. But two separate tables of sites and points may each
        // number their rows from 1.
        Table primaryTable = Lists.PrimaryTable.Table;
        Table secondaryTable = Lists.SecondaryTable!.Table;
        bool isSamePlace = !Lists.IsBipartite || primaryTable.Grid.Name == secondaryTable.Grid.Name;
        if (!IsJoinedByColumn && place.Location is not null && Lists.Primary[index].Location is { } primaryLocation)
        {
            isSamePlace = place.Location.Equals(primaryLocation);
        }

        if (isSamePlace)
        {
            secondaryIndexes.TryAdd(key, index);
        }
        else if (!Lists.IsBipartite)
        {
            secondaryTable.Context.AddError(
                secondaryTable.Grid.DescribeRow(place.Row),
                $"{MessageText.Quote(place.Id)} is the id of two different places, in the {primaryTable.Schema.Name} "
                    + $"and the {secondaryTable.Schema.Name}; rename one"
            );
        }
    }
}
