using System.Xml.Linq;

namespace Rumbo.Tests.Roads;

/// <summary>
/// Runs the real Valhalla on a small town that this class draws.
/// </summary>
/// <remarks>
/// The town is a grid of streets with a river from south to north. The only bridge for cars is in the southern row, and
/// the northern row has a footbridge. One street on the west bank is one-way, towards the east. Another leaves the town
/// to the north, and has no way back. An island without any bridge lies a few blocks north of the town.
/// </remarks>
public sealed class ValhallaTown : IDisposable
{
    /// <summary>The length of a block. The town is on the equator, so its blocks are square.</summary>
    public const double BlockKilometres = 0.2226;

    public const int LastRow = 7;
    public const int OneWayRow = 3;
    public const int WestBank = 7;
    public const int EastBank = 9;
    public const int IslandRow = 10;

    private const int LastColumn = 16;
    private const double BlockDegrees = 0.002;

    private readonly DirectoryInfo folder = Directory.CreateTempSubdirectory("rumbo-town-");
    private Task<string>? starting;
    private ValhallaProcess? engine;

    public static Location At(double row, double column) =>
        new()
        {
            Latitude = Math.Round(0.1 + (row * BlockDegrees), 6),
            Longitude = Math.Round(10.1 + (column * BlockDegrees), 6),
        };

    /// <summary>
    /// Starts the engine on first use, and returns its address. Skips the test if a program is missing.
    /// </summary>
    public Task<string> GetAddressAsync() => starting ??= StartAsync();

    public void Dispose()
    {
        engine?.Dispose();
        folder.Delete(recursive: true);
    }

    private static XElement DrawMap()
    {
        List<XElement> streets =
        [
            DrawStreet([(0, WestBank), (0, EastBank)], "residential"),
            DrawStreet([(LastRow, WestBank), (LastRow, EastBank)], "footway"),
            DrawStreet([(LastRow, 4), (LastRow + 1, 4)], "residential", isOneWay: true),
            .. DrawGrid(0, LastRow, 0, WestBank),
            .. DrawGrid(0, LastRow, EastBank, LastColumn),
            .. DrawGrid(IslandRow, IslandRow + 2, 0, 2),
        ];
        foreach ((int index, XElement street) in streets.Index())
        {
            street.SetAttributeValue("id", index + 1);
        }

        IEnumerable<XElement> corners = Enumerable
            .Range(0, IslandRow + 3)
            .SelectMany(row => Enumerable.Range(0, LastColumn + 1).Select(column => DrawCorner(row, column)));
        return new XElement("osm", new XAttribute("version", "0.6"), corners, streets);
    }

    private static IEnumerable<XElement> DrawGrid(int firstRow, int lastRow, int firstColumn, int lastColumn)
    {
        int[] rows = [.. Enumerable.Range(firstRow, lastRow - firstRow + 1)];
        int[] columns = [.. Enumerable.Range(firstColumn, lastColumn - firstColumn + 1)];
        foreach (int row in rows)
        {
            bool isOneWay = row == OneWayRow && firstColumn == 0;
            yield return DrawStreet(columns.Select(column => (row, column)), "residential", isOneWay);
        }

        foreach (int column in columns)
        {
            yield return DrawStreet(rows.Select(row => (row, column)), "residential");
        }
    }

    private static XElement DrawStreet(
        IEnumerable<(int Row, int Column)> corners,
        string kind,
        bool isOneWay = false
    ) =>
        new(
            "way",
            corners.Select(corner => new XElement("nd", new XAttribute("ref", GetCornerId(corner.Row, corner.Column)))),
            new XElement("tag", new XAttribute("k", "highway"), new XAttribute("v", kind)),
            new XElement("tag", new XAttribute("k", "oneway"), new XAttribute("v", isOneWay ? "yes" : "no"))
        );

    private static XElement DrawCorner(int row, int column) =>
        new(
            "node",
            new XAttribute("id", GetCornerId(row, column)),
            new XAttribute("lat", At(row, column).Latitude),
            new XAttribute("lon", At(row, column).Longitude)
        );

    private static int GetCornerId(int row, int column) => (100 * row) + column + 1;

    private async Task<string> StartAsync()
    {
        string modules = RepositoryFiles.PathOf("tests/node_modules");
        Prerequisites.Require(
            Directory.Exists($"{modules}/@valhallajs"),
            "This test needs Valhalla, which tests/run installs."
        );
        string extract = Path.Combine(folder.FullName, "town.osm.pbf");
        var conversion = await ExternalTool.RunAsync(
            "osmium",
            DrawMap().ToString(),
            "cat",
            "--input-format=osm",
            "--output",
            extract
        );
        Assert.True(conversion.Status == 0, conversion.Error);

        engine = await ValhallaProcess.StartAsync(RepositoryFiles.Root, extract);
        return engine.Address;
    }
}
