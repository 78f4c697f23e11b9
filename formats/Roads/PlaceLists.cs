using Rumbo.Formats.Tables;

namespace Rumbo.Formats.Roads;

/// <summary>What is known of the places while the layout of a table of roads is detected.</summary>
/// <param name="IsId">Tests whether a text is the id of a place.</param>
/// <param name="Count">The number of primary places.</param>
internal sealed record KnownPlaces(Func<string, bool> IsId, int Count)
{
    public static KnownPlaces None { get; } = new(_ => false, 0);
}

/// <summary>The places that need roads. <see cref="MatrixIndex"/> explains primary and secondary places.</summary>
/// <param name="PrimaryTable">The table of the primary places.</param>
/// <param name="SecondaryTable">The table of the secondary places, if the family has them.</param>
/// <param name="Depots">The depots that are not in the primary table. They come before its places.</param>
/// <param name="IsBipartite">
/// Whether only roads from a primary to a secondary place are needed. Two different places can then have the same
/// id, which means the primary one at the start of a road and the secondary one at its end.
/// </param>
/// <param name="ExtraPlaces">Primary places without a table of their own. They come after the others.</param>
internal sealed record PlaceLists(
    PlaceTable PrimaryTable,
    PlaceTable? SecondaryTable,
    Depot[] Depots,
    bool IsBipartite,
    PlaceRow[] ExtraPlaces
)
{
    private readonly HashSet<string> otherKeys =
    [
        .. Depots.Select(depot => depot.Place).Concat(ExtraPlaces).Select(place => place.RoadKey),
    ];

    public PlaceRow[] Primary { get; } =
    [.. Depots.Select(depot => depot.Place), .. PrimaryTable.Places, .. ExtraPlaces];

    /// <summary>The table that shows which kind of coordinates the places have.</summary>
    public PlaceTable CoordinateTable =>
        PrimaryTable.Places.Count == 0 && Depots.Length > 0 ? Depots[0].Table : PrimaryTable;

    public PlaceRow[] Secondary { get; } = [.. SecondaryTable?.Places ?? []];

    public KnownPlaces Known => new(IsId, Primary.Length);

    /// <summary>Checks that the places have the coordinates that a problem without roads needs.</summary>
    public void RequireLocations()
    {
        foreach (PlaceTable table in Depots.Select(depot => depot.Table).Prepend(CoordinateTable).Distinct())
        {
            table.RequireLocations();
        }

        if (IsBipartite)
        {
            SecondaryTable!.RequireLocations();
        }
    }

    private bool IsId(string text) =>
        PrimaryTable.ById.ContainsKey(text)
        || SecondaryTable?.ById.ContainsKey(text) == true
        || otherKeys.Contains(text);
}
