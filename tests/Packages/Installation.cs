using System.Diagnostics;
using System.Text.RegularExpressions;

namespace Rumbo.Tests.Packages;

/// <summary>
/// A test fixture that copies the repository, and packs and installs the tool with the README's commands. It then runs
/// the installed tool as a server, with an API key and in another folder. It also installs the package for all systems,
/// with the commands of <c>docs/installing.md</c>.
/// </summary>
public sealed partial class Installation : IAsyncLifetime
{
    private const string ApiKey = "a-secret";

    private readonly DirectoryInfo root = Directory.CreateTempSubdirectory("rumbo-install-");
    private Process? server;
    private string grpcAddress = "";

    /// <summary>The folder with the copy of the repository.</summary>
    public string CloneFolder => Path.Combine(root.FullName, "clone");

    /// <summary>A folder outside the repository that contains only <c>tours.json</c>.</summary>
    public string WorkFolder => Path.Combine(root.FullName, "work");

    /// <summary>The server's HTTP host and port.</summary>
    public string HttpAddress { get; private set; } = "";

    /// <summary>The folder in which the package for all systems is installed.</summary>
    public string PortableToolFolder => Path.Combine(root.FullName, "portable");

    private string ToolFolder => Path.Combine(root.FullName, "tools");

    public async ValueTask InitializeAsync()
    {
        Directory.CreateDirectory(CloneFolder);
        Directory.CreateDirectory(WorkFolder);
        File.Copy(Examples.PathOf("tours"), Path.Combine(WorkFolder, "tours.json"));
        const string Excluded = "--exclude=.git --exclude=artifacts --exclude=node_modules";
        await RunAsync(RepositoryFiles.Root, $"tar -c {Excluded} . | tar -x -C '{CloneFolder}'");
        await InstallAsync();
        await StartServerAsync();
    }

    /// <summary>Runs shell commands and returns their output. The test fails unless every command succeeds.</summary>
    public async Task<string> RunAsync(string folder, string commands)
    {
        using Process process = Process.Start(CreateStartInfo(folder, commands))!;
        Task<string> output = process.StandardOutput.ReadToEndAsync();
        Task<string> error = process.StandardError.ReadToEndAsync();
        await process.WaitForExitAsync();
        Assert.True(process.ExitCode == 0, $"{commands}\n{await output}\n{await error}");
        return await output;
    }

    public async ValueTask DisposeAsync()
    {
        if (server is not null)
        {
            server.Kill();
            await server.WaitForExitAsync();
            server.Dispose();
        }

        root.Delete(recursive: true);
    }

    private async Task InstallAsync()
    {
        await RunSectionAsync("README.md", "Install and run", ToolFolder);
        await RunSectionAsync("docs/installing.md", "One package for all systems", PortableToolFolder);

        // The installed tool must not depend on anything that the build left behind.
        Directory.Delete(Path.Combine(CloneFolder, "artifacts"), recursive: true);
    }

    /// <summary>Runs the <c>dotnet</c> commands under one heading of a page, but installs into a folder.</summary>
    private async Task RunSectionAsync(string page, string heading, string toolFolder)
    {
        IEnumerable<string> commands = File.ReadLines(RepositoryFiles.PathOf(page))
            .SkipWhile(line => line != $"## {heading}")
            .Skip(1)
            .TakeWhile(line => !line.StartsWith("## ", StringComparison.Ordinal))
            .Where(line => line.StartsWith("dotnet ", StringComparison.Ordinal));
        await RunAsync(CloneFolder, string.Join('\n', commands).Replace("--global", $"--tool-path '{toolFolder}'"));
    }

    private async Task StartServerAsync()
    {
        string command = $"Rumbo__ApiKeys__test={ApiKey} exec rumbo serve --port 0 --data jobs";
        server = Process.Start(CreateStartInfo(WorkFolder, command))!;
        List<string> addresses = [];
        while (addresses.Count < 2)
        {
            string line = await server.StandardOutput.ReadLineAsync()
                ?? throw new IOException(await server.StandardError.ReadToEndAsync());
            addresses.AddRange(AddressPattern().Matches(line).Select(match => match.Value));
        }

        HttpAddress = addresses[0];
        grpcAddress = addresses[1];
    }

    private ProcessStartInfo CreateStartInfo(string folder, string commands)
    {
        bool isClientExample = commands.Contains("examples/clients", StringComparison.Ordinal);
        return new ProcessStartInfo("bash", ["-eo", "pipefail", "-c", commands])
        {
            WorkingDirectory = folder,
            RedirectStandardOutput = true,
            RedirectStandardError = true,
            Environment =
            {
                ["PATH"] = $"{ToolFolder}:{Environment.GetEnvironmentVariable("PATH")}",
                ["RUMBO_HTTP"] = HttpAddress,
                ["RUMBO_GRPC"] = grpcAddress,
                ["RUMBO_API_KEY"] = ApiKey,
                ["MSBUILDDISABLENODEREUSE"] = "1",
                // The main build has already run the analysers on everything except the C# example.
                ["RunAnalyzers"] = $"{isClientExample}",
                // NuGet caches each version for ever, and the example must use the package that was just built.
                ["RestorePackagesPath"] = isClientExample ? $"{CloneFolder}/artifacts/cache" : null,
            },
        };
    }

    [GeneratedRegex(@"127\.0\.0\.1:\d+")]
    private static partial Regex AddressPattern();
}
