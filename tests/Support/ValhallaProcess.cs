using System.Diagnostics;

namespace Rumbo.Tests.Support;

/// <summary>
/// Runs the real Valhalla on a free loopback port and under a memory cap, through the script in <c>examples/roads</c>
/// and the package that <c>tests/run</c> installs.
/// </summary>
internal sealed class ValhallaProcess(Process process, DirectoryInfo tiles) : IDisposable
{
    private const int MemoryCapKilobytes = 4_000_000;

    public string Address { get; private set; } = "";

    public static async Task<ValhallaProcess> StartAsync(string repositoryRoot, string extract)
    {
        DirectoryInfo tiles = Directory.CreateTempSubdirectory("rumbo-tiles-");
        string script = Path.Combine(repositoryRoot, "examples/roads/valhalla.js");
        string shellCommand = $"ulimit -d {MemoryCapKilobytes}; exec node \"$@\"";
        string[] arguments = ["-c", shellCommand, "bash", script, extract, "--port", "0", "--tiles", tiles.FullName];
        var startInfo = new ProcessStartInfo("bash", arguments)
        {
            RedirectStandardOutput = true,
            RedirectStandardError = true,
            Environment = { ["NODE_PATH"] = Path.Combine(repositoryRoot, "tests/node_modules") },
        };
        Process process = Process.Start(startInfo)!;
        var engine = new ValhallaProcess(process, tiles);
        Task<string> errors = process.StandardError.ReadToEndAsync();
        if (await process.StandardOutput.ReadLineAsync() is not { } readyLine)
        {
            string message = await errors;
            engine.Dispose();
            throw new InvalidOperationException($"Valhalla did not start: {message}");
        }

        engine.Address = readyLine.Split('=')[^1];
        return engine;
    }

    public void Dispose()
    {
        process.Kill(entireProcessTree: true);
        process.WaitForExit();
        process.Dispose();
        tiles.Delete(recursive: true);
    }
}
