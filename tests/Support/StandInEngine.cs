using System.Globalization;
using System.Text.Json.Nodes;
using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Hosting;
using Microsoft.AspNetCore.Http;
using Microsoft.Extensions.Logging;
using Rumbo.Common;

namespace Rumbo.Tests.Support;

/// <summary>
/// A web server on loopback that answers like Valhalla and like OSRM, as their documentation describes them.
/// </summary>
/// <remarks>
/// Its roads first run east or west, and then north or south. A degree is 100 km, but going north is twice as long.
/// Cars drive at 36 km/h, and every other profile of Valhalla at half of that. Everything north of
/// <see cref="IslandLatitude"/> is an island.
/// </remarks>
internal sealed class StandInEngine : IAsyncDisposable
{
    public const double IslandLatitude = 60;

    private WebApplication app = null!;
    private int requestCount;
    private int pairCount;

    public string Address => app.Urls.Single();

    public int RequestCount => Volatile.Read(ref requestCount);

    /// <summary>The number of pairs in all the tables that it has answered.</summary>
    public int PairCount => Volatile.Read(ref pairCount);

    /// <summary>The most pairs in one table. Default: the engine's own default.</summary>
    public int? MaxPairs { get; set; }

    /// <summary>The algorithm that Valhalla's tables name.</summary>
    public string Algorithm { get; set; } = "costmatrix";

    /// <summary>Whether Valhalla refuses a request with places both on the island and off it.</summary>
    public bool RefusesUnconnectedRegions { get; set; }

    /// <summary>Multiplies every distance and time, as a new map might.</summary>
    public double Factor { get; set; } = 1;

    /// <summary>Returns where a location meets the roads, or null if no road is near.</summary>
    public Func<Location, Location?> Snap { get; set; } = location => location;

    /// <summary>Sees each request first, and returns true if it has answered it.</summary>
    public Func<HttpContext, Task<bool>> Intercept { get; set; } = _ => Task.FromResult(false);

    public static async Task<StandInEngine> StartAsync()
    {
        WebApplicationBuilder builder = WebApplication.CreateSlimBuilder();
        builder.WebHost.UseUrls("http://127.0.0.1:0");
        builder.Logging.ClearProviders();
        var engine = new StandInEngine { app = builder.Build() };
        engine.app.Run(engine.AnswerAsync);
        await engine.app.StartAsync();
        return engine;
    }

    public static Location At(double latitude, double longitude) =>
        new() { Latitude = latitude, Longitude = longitude };

    /// <summary>
    /// Returns the length of the road between two positions on the roads, or infinity if there is none.
    /// </summary>
    public static double MeasureKilometres(Location from, Location to)
    {
        if (IsOnIsland(from) != IsOnIsland(to))
        {
            return double.PositiveInfinity;
        }

        double north = to.Latitude - from.Latitude;
        return Math.Round(100 * (Math.Abs(to.Longitude - from.Longitude) + Math.Max(2 * north, -north)), 3);
    }

    public async ValueTask DisposeAsync() => await app.DisposeAsync();

    private static bool IsOnIsland(Location location) => location.Latitude > IslandLatitude;

    private static Location[] ReadLocations(JsonNode? list) =>
        [.. list?.AsArray().Select(location => At((double)location!["lat"]!, (double)location["lon"]!)) ?? []];

    private static string EncodeLine(Location from, Location to, int precision) =>
        EncodedPolyline.Encode([from, At(from.Latitude, to.Longitude), to], precision);

    private static IResult ValhallaError(int code, string text) =>
        Results.BadRequest(new { error_code = code, error = text });

    private static IResult OsrmError(string code) => Results.BadRequest(new { code, message = "Refused." });

    private async Task AnswerAsync(HttpContext http)
    {
        Interlocked.Increment(ref requestCount);
        if (!await Intercept(http))
        {
            IResult answer =
                http.Request.Method == HttpMethods.Post
                    ? AnswerAsValhalla(http.Request.Path, (await JsonNode.ParseAsync(http.Request.Body))!)
                    : AnswerAsOsrm(http.Request);
            await answer.ExecuteAsync(http);
        }
    }

    private IResult AnswerAsValhalla(string path, JsonNode request)
    {
        Location[] locations = ReadLocations(request["locations"]);
        double secondsPerKilometre = (string?)request["costing"] == "auto" ? 100 : 200;
        if (path == "/locate")
        {
            return Results.Ok(
                locations
                    .Select(Snap)
                    .Select(snapped => new
                    {
                        edges = snapped is null
                            ? null
                            : new[] { new { correlated_lat = snapped.Latitude, correlated_lon = snapped.Longitude } },
                    })
            );
        }

        if (path == "/route")
        {
            if (Measure(locations[0], locations[1], 1) is not double length)
            {
                return ValhallaError(442, "No path could be found for input");
            }

            string shape = EncodeLine(Snap(locations[0])!, Snap(locations[1])!, precision: 6);
            var leg = new { shape, summary = new { length, time = length * secondsPerKilometre } };
            return Results.Ok(new { trip = new { legs = new[] { leg } } });
        }

        Location[] sources = ReadLocations(request["sources"]);
        Location[] targets = ReadLocations(request["targets"]);
        if (sources.Length * targets.Length > (MaxPairs ?? 2500))
        {
            return ValhallaError(150, "Exceeded max locations");
        }

        if (RefusesUnconnectedRegions && sources.Concat(targets).DistinctBy(IsOnIsland).Count() > 1)
        {
            return ValhallaError(170, "Locations are in unconnected regions. Go check/edit the map at osm.org");
        }

        Interlocked.Add(ref pairCount, sources.Length * targets.Length);
        var table = new
        {
            distances = Tabulate(sources, targets, 1),
            durations = Tabulate(sources, targets, secondsPerKilometre),
        };
        return Results.Ok(new { sources_to_targets = table, algorithm = Algorithm });
    }

    private IResult AnswerAsOsrm(HttpRequest request)
    {
        string[] segments = request.Path.Value!.Split('/');
        Location[] locations =
        [
            .. segments[^1]
                .Split(';')
                .Select(pair =>
                    Array.ConvertAll(pair.Split(','), text =>
                        double.Parse(text, NumberStyles.Float & ~NumberStyles.AllowExponent, null)
                    )
                )
                .Select(pair => At(latitude: pair[1], longitude: pair[0])),
        ];
        if (locations.Any(location => Snap(location) is null))
        {
            return OsrmError("NoSegment");
        }

        if (segments[^4] == "route")
        {
            int precision = request.Query["geometries"] == "polyline6" ? 6 : 5;
            string geometry = EncodeLine(Snap(locations[0])!, Snap(locations[1])!, precision);
            return Measure(locations[0], locations[1], 1000) is double distance
                ? Results.Ok(
                    new
                    {
                        code = "Ok",
                        routes = new[]
                        {
                            new
                            {
                                geometry,
                                distance,
                                duration = distance / 10,
                            },
                        },
                    }
                )
                : OsrmError("NoRoute");
        }

        Location[] sources = Select("sources");
        Location[] targets = Select("destinations");
        if (sources.Length * targets.Length > (MaxPairs ?? 10_000))
        {
            return OsrmError("TooBig");
        }

        Interlocked.Add(ref pairCount, sources.Length * targets.Length);
        bool wantsDistances = $"{request.Query["annotations"]}".Contains("distance", StringComparison.Ordinal);
        return Results.Ok(
            new
            {
                code = "Ok",
                durations = Tabulate(sources, targets, 100),
                distances = wantsDistances ? Tabulate(sources, targets, 1000) : null,
                destinations = targets.Select(target => new
                {
                    distance = 1000 * GreatCircle.MeasureKilometres(target, Snap(target)!),
                }),
            }
        );

        Location[] Select(string option) =>
            [.. $"{request.Query[option]}".Split(';').Select(index => locations[int.Parse(index, null)])];
    }

    private double?[][] Tabulate(Location[] sources, Location[] targets, double unitsPerKilometre) =>
        Array.ConvertAll(sources, source =>
            Array.ConvertAll(targets, target => Measure(source, target, unitsPerKilometre))
        );

    private double? Measure(Location from, Location to, double unitsPerKilometre)
    {
        double kilometres = MeasureKilometres(Snap(from)!, Snap(to)!);
        return double.IsFinite(kilometres) ? Factor * kilometres * unitsPerKilometre : null;
    }
}
