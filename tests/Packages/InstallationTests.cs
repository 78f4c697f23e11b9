using System.IO.Compression;
using System.Reflection.PortableExecutable;

namespace Rumbo.Tests.Packages;

[Collection(nameof(RunsAlone))]
[Trait(Traits.Needs, Traits.Tools)]
public sealed class InstallationTests(Installation installation) : IClassFixture<Installation>
{
    private string PortableProgramFolder =>
        Path.GetDirectoryName(
            Directory.GetFiles(installation.PortableToolFolder, "rumbo.dll", SearchOption.AllDirectories).Single()
        )!;

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public async Task The_installed_tool_solves_and_certifies_outside_the_repository(bool isPortable)
    {
        string program = isPortable ? $"'{installation.PortableToolFolder}/rumbo'" : "rumbo";

        string output = await installation.RunAsync(
            installation.WorkFolder,
            $"{program} solve tours tours.json --certify --json"
        );

        Summary summary = ToursSolveResponse.Parser.ParseJson(output).Summary;
        Assert.Equal(PlanStatus.Optimal, summary.Status);
        Assert.Equal(75.24, Math.Round(summary.Bound, 2));
        Assert.Empty(summary.Warnings);
    }

    [Theory]
    [InlineData("linux-x64", "google-ortools-native.so", "libhighs.so.1", "libe_sqlite3.so")]
    [InlineData("linux-arm64", "google-ortools-native.so", "libhighs.so.1", "libe_sqlite3.so")]
    [InlineData("osx-x64", "google-ortools-native.dylib", "libhighs.1.dylib", "libe_sqlite3.dylib")]
    [InlineData("osx-arm64", "google-ortools-native.dylib", "libhighs.1.dylib", "libe_sqlite3.dylib")]
    [InlineData("win-x64", "google-ortools-native.dll", "highs.dll", "e_sqlite3.dll")]
    public void The_portable_package_has_the_native_libraries_of_each_system(
        string system,
        string orTools,
        string highs,
        string sqlite
    )
    {
        string NativePath(string file) => $"runtimes/{system}/native/{file}";
        string ReadManifest(string program) => File.ReadAllText($"{PortableProgramFolder}/{program}.deps.json");

        Assert.All([orTools, highs, sqlite], file =>
            Assert.True(File.Exists($"{PortableProgramFolder}/{NativePath(file)}"))
        );

        // A process finds a library through its manifest. The solvers run in workers, which have their own.
        Assert.Contains(NativePath(sqlite), ReadManifest("rumbo"));
        Assert.Contains(NativePath(orTools), ReadManifest("Rumbo.Exact"));
        Assert.Contains(NativePath(highs), ReadManifest("Rumbo.Exact"));
    }

    [Fact]
    public void No_assembly_of_the_portable_package_is_tied_to_one_processor()
    {
        Assert.All(Directory.GetFiles(PortableProgramFolder, "*.dll"), path =>
        {
            using var assembly = new PEReader(File.OpenRead(path));

            // This is how the file format says "any processor".
            Assert.Equal(Machine.I386, assembly.PEHeaders.CoffHeader.Machine);
            Assert.True(assembly.PEHeaders.CorHeader!.Flags.HasFlag(CorFlags.ILOnly));
        });
    }

    [Theory]
    [InlineData("", "<title>Rumbo")]
    [InlineData("dashboard/main.js", "import ")]
    [InlineData("dashboard/examples/tours.json", "workshop")]
    [InlineData("openapi.json", "Where every tour starts")]
    public async Task The_installed_tool_serves_the_dashboard_and_the_OpenAPI_document(string path, string expectedText)
    {
        using var http = new HttpClient();

        string content = await http.GetStringAsync($"http://{installation.HttpAddress}/{path}");

        Assert.Contains(expectedText, content);
    }

    [Fact]
    public async Task The_csharp_example_needs_only_the_contracts_package_which_also_holds_the_protos()
    {
        string output = await RunClientExampleAsync("C#");

        Assert.Matches("Optimal: 24\n(.* > .*\n){2}", output);
        string packagePath = Directory
            .GetFiles($"{installation.CloneFolder}/artifacts/packages", "Rumbo.Contracts.*")
            .Single();
        await using ZipArchive package = await ZipFile.OpenReadAsync(packagePath);
        Assert.NotNull(package.GetEntry("protos/rumbo/v1/tours.proto"));
    }

    [Fact]
    public async Task The_node_example_streams_a_plan()
    {
        ExternalTool.Find("npm");

        string output = await RunClientExampleAsync("Node");

        Assert.Matches("STATUS_OPTIMAL: 24\n(.* > .*\n){2}", output);
    }

    [Fact]
    public async Task The_curl_example_gets_a_plan()
    {
        ExternalTool.Find("curl");

        string output = await RunClientExampleAsync("Shell");

        Assert.Equal(24, ToursSolveResponse.Parser.ParseJson(output).Solution.TotalDistance, 6);
    }

    /// <summary>Runs the command that the table of clients in <c>docs/api.md</c> gives for a language.</summary>
    private Task<string> RunClientExampleAsync(string language)
    {
        string row = File.ReadLines(RepositoryFiles.PathOf("docs/api.md"))
            .Single(line => line.StartsWith($"| {language} |", StringComparison.Ordinal));
        string command = row.Split('`')[^2];
        return installation.RunAsync(installation.CloneFolder, command);
    }
}
