using Rumbo.Formats.Roads;
using Rumbo.Formats.Tables;

namespace Rumbo.Formats.Tours;

/// <summary>Reads a tours problem from a table of stops, and perhaps road distances.</summary>
internal static class ToursTables
{
    private static readonly Schema Stops = new(
        "stops", "stop places locations customers points paradas",
        [Fields.Id("stop", "place", "customer", "city", "node"), .. Fields.Location]);

    public static Schema[] Schemas { get; } = [Stops, RoadTables.Distances, RoadTables.Durations];

    public static ToursProblem Read(TableSet tables)
    {
        Table table = tables.Need(Stops);
        table.Fit(ToursProblem.Descriptor, ToursProblem.StopsFieldNumber, spare: 1);
        var places = new PlaceList(table);
        (PlaceRow depot, Travel? travel) = (places.Depot(), RoadTables.Read(tables, places));
        return new ToursProblem
        {
            Depot = depot.ToPlace(),
            Stops = { places.All.Where(place => place != depot).Select(place => new Stop { Id = place.Id, Location = place.Location }) },
            Travel = travel,
        };
    }
}
