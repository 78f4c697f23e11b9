using System.Net.Http.Json;
using System.Text.Json.Nodes;
using Rumbo.Tests.Support;

namespace Rumbo.Benchmarks;

/// <summary>Runs Valhalla for an extract, and asks it questions about cars directly, without Rumbo.</summary>
internal sealed class LocalValhalla(ValhallaProcess process) : IDisposable
{
    private const string Costing = "auto";

    private readonly HttpClient http = new()
    {
        BaseAddress = new Uri(process.Address),
        Timeout = TimeSpan.FromHours(1),
    };

    public string Address => process.Address;

    /// <summary>The current folder must be the root of the repository.</summary>
    public static async Task<LocalValhalla> StartAsync(string extract) =>
        new(await ValhallaProcess.StartAsync(Environment.CurrentDirectory, extract));

    public Task AskTableAsync(Location[] sources, Location[] targets) =>
        PostAsync(
            "sources_to_targets",
            new
            {
                costing = Costing,
                sources = ToJson(sources),
                targets = ToJson(targets),
                verbose = false,
            }
        );

    public async Task<double> AskRouteLengthAsync(Location from, Location to)
    {
        JsonNode answer = await PostAsync(
            "route",
            new
            {
                costing = Costing,
                locations = ToJson([from, to]),
                directions_type = "none",
            }
        );
        return (double)answer["trip"]!["summary"]!["length"]!;
    }

    public async Task<JsonArray> LocateAsync(Location[] locations) =>
        (await PostAsync("locate", new { costing = Costing, locations = ToJson(locations) })).AsArray();

    public void Dispose()
    {
        http.Dispose();
        process.Dispose();
    }

    private static IEnumerable<object> ToJson(Location[] locations) =>
        locations.Select(location => new { lat = location.Latitude, lon = location.Longitude });

    private async Task<JsonNode> PostAsync(string action, object request)
    {
        using HttpResponseMessage response = await http.PostAsJsonAsync(action, request);
        return (await response.EnsureSuccessStatusCode().Content.ReadFromJsonAsync<JsonNode>())!;
    }
}
