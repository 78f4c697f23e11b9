using Rumbo.Formats.Input;
using Rumbo.Formats.Tables;

namespace Rumbo.Formats.Roads;

/// <summary>
/// Reads the road distances and durations between a problem's places. A table of roads is a list with one road in
/// each row, a matrix, or a saved response from OSRM.
/// </summary>
internal static class RoadReader
{
    public static readonly Schema Distances = new(
        "distances",
        "distance distancias distancematrix matrix roads osrm",
        RoadList.From,
        RoadList.To,
        RoadList.Distance,
        RoadList.Duration
    );

    public static readonly Schema Durations = new(
        "durations",
        "duration duraciones durationmatrix times traveltimes tiempos",
        RoadList.From,
        RoadList.To,
        RoadList.Duration
    );

    public static bool IsRoadSchema(Schema schema) => schema == Distances || schema == Durations;

    public static bool HasRoads(TableSet tables) =>
        tables.FindSheet(Distances) is not null || tables.FindSheet(Durations) is not null;

    /// <summary>Returns the matrices, or null if there is no table of roads and coordinates are used.</summary>
    /// <param name="tables">The problem's tables, which may include distances, durations or both.</param>
    /// <param name="primary">The primary places, as <see cref="MatrixIndex"/> defines them.</param>
    /// <param name="secondary">The secondary places, if the family has them.</param>
    /// <param name="isBipartite">
    /// Whether only roads from a primary to a secondary place are needed. Without roads, the secondary places then
    /// need coordinates too.
    /// </param>
    /// <param name="depots">The depots, which may be rows of the primary table or of another.</param>
    /// <param name="extraPlaces">Primary places that are in no table of places, such as the ends of shipments.</param>
    public static Travel? ReadTravel(
        TableSet tables,
        PlaceTable primary,
        PlaceTable? secondary = null,
        bool isBipartite = false,
        Depot[]? depots = null,
        PlaceRow[]? extraPlaces = null
    )
    {
        ReadContext context = tables.Context;
        Depot[] separateDepots = [.. (depots ?? []).Where(depot => depot.Table != primary).Distinct()];
        var lists = new PlaceLists(primary, secondary, separateDepots, isBipartite, extraPlaces ?? []);
        RoadFinder.Match(tables, lists);
        if (!HasRoads(tables))
        {
            lists.RequireLocations();
            PlaceTable located = lists.CoordinateTable;
            context.Units.UseDistanceUnit(located.IsGeographic ? "km" : located.Table[CommonFields.X]?.Header.Unit);
            return null;
        }

        context.Errors.ThrowIfAny();
        RoadTable? distances = OpenTable(tables, Distances, lists);
        RoadTable? durations = OpenTable(tables, Durations, lists);
        RoadTable? labelled = distances is { HasLabels: true } ? distances : durations;
        ThrowIfPrimaryTableIsMissing(tables, primary, labelled);
        var places = new MatrixIndex(lists, RoadKeys.Choose(lists, labelled, tables.Overrides));
        context.Errors.ThrowIfAny();

        var travel = new Travel();
        Read(tables.FindSheet(Distances), distances, places, travel, context);
        Read(tables.FindSheet(Durations), durations, places, travel, context);
        places.WriteIndexesToLocations();
        return travel;
    }

    /// <summary>Asks for <c>--speed</c>, or adds a note, if travel times would come from the default speed.</summary>
    public static void CheckSpeed(Travel? travel, PlaceTable places)
    {
        ReadContext context = places.Table.Context;
        if (travel is { Durations.Count: > 0 } || context.HasTravelFlag())
        {
            return;
        }

        if (travel is null && places.IsGeographic)
        {
            context.MissingFlags.Add(SharedFlags.Speed.Name, "is needed, to turn kilometres into travel times");
        }
        else if (context.Units.TimesAreHours)
        {
            context.AddNote("Without --speed, vehicles travel one unit of distance in an hour.");
        }
    }

    /// <summary>
    /// A table of points may serve as the sites too, but not if the matrix shows that those are others.
    /// </summary>
    private static void ThrowIfPrimaryTableIsMissing(TableSet tables, PlaceTable primary, RoadTable? roads)
    {
        Schema schema = primary.Table.Schema;
        bool isStandIn = tables.FindSheet(schema) is null && primary.Table.Grid.Name != roads?.Table.Grid.Name;
        bool hasRoles = primary.Table.Columns.Any(column => column.UsedAs == TableSet.RoleField.Name);
        if (isStandIn && !hasRoles && roads is RoadMatrix && roads.Origins.Count != roads.Destinations.Count)
        {
            throw tables.CreateMissingTableError(schema);
        }
    }

    /// <summary>Returns null if there is no such table, or if it is a response from OSRM.</summary>
    private static RoadTable? OpenTable(TableSet tables, Schema schema, PlaceLists lists)
    {
        if (tables.FindSheet(schema) is not { IsJson: false } sheet)
        {
            return null;
        }

        // A numeric id says nothing about the separator, because a piece of any number may look like it.
        Func<string, bool> isListHeader = tables.Overrides.CreateHeaderTest(schema);
        bool IsHeader(string text) => isListHeader(text) || (text.Any(char.IsLetter) && lists.Known.IsId(text));

        RoadTable roads = RoadTable.Open(sheet, tables.ReadGrid(sheet, IsHeader), schema, tables, lists.Known);
        if (roads is RoadList)
        {
            tables.Register(roads.Table);
        }

        return roads;
    }

    private static void Read(Sheet? sheet, RoadTable? roads, MatrixIndex places, Travel travel, ReadContext context)
    {
        if (roads is not null)
        {
            roads.Read(new RoadJoin(roads, places).FindEnds(), places, travel);
        }
        else if (sheet is not null)
        {
            OsrmFile.Read(sheet, places, travel, context);
        }
    }
}
