using System.Diagnostics;

namespace Rumbo.Tests.Support;

/// <summary>One of the product's executables as a process of its own, ended when the test is.</summary>
internal sealed class Executable : IDisposable
{
    private readonly Process process;

    public Executable(string assembly, params string[] arguments)
    {
        var start = new ProcessStartInfo("dotnet", [Path.Combine(AppContext.BaseDirectory, $"{assembly}.dll"), .. arguments])
        {
            RedirectStandardOutput = true,
            WorkingDirectory = Checkout.Root,
        };
        process = Process.Start(start)!;
    }

    public static string[] FreePorts => ["--urls", "http://127.0.0.1:0"];

    public int Id => process.Id;

    /// <summary>The address at the end of the next line of output that has one. A host logs Grpc first, then Http.</summary>
    public async Task<Uri> NextAddressAsync()
    {
        while (await process.StandardOutput.ReadLineAsync() is { } line)
        {
            if (line.IndexOf("http://127.0.0.1:", StringComparison.Ordinal) is >= 0 and int start) return new Uri(line[start..]);
        }
        throw new InvalidOperationException("The process ended without naming an address.");
    }

    public void Signal(string name)
    {
        using var kill = Process.Start("sh", ["-c", $"kill -{name} {process.Id}"]);
        kill.WaitForExit();
    }

    public async Task<(int ExitStatus, string Output)> FinishAsync()
    {
        string output = await process.StandardOutput.ReadToEndAsync();
        await process.WaitForExitAsync();
        return (process.ExitCode, output);
    }

    public void Dispose()
    {
        process.Kill();
        process.Dispose();
    }
}
