using System.Runtime.InteropServices;

namespace Rumbo.Exact.Backends;

/// <summary>
/// HiGHS prints to descriptor 1 whatever its options say, which would corrupt <c>--json</c>. .NET writes through copies of that
/// descriptor, made when a console stream is opened, so the original can be pointed at nothing.
/// </summary>
internal static partial class StrayOutput
{
    private const int StandardOutput = 1;

    private static readonly Lazy<bool> Diverted = new(() =>
    {
        Console.Out.Flush();
        using var nothing = File.OpenHandle("/dev/null", FileMode.Open, FileAccess.Write, FileShare.ReadWrite);
        return Duplicate((int)nothing.DangerousGetHandle(), StandardOutput) == StandardOutput;
    });

    public static void Divert()
    {
        if (!OperatingSystem.IsWindows() && !Diverted.Value) throw new IOException("Standard output could not be kept from the back ends.");
    }

    [LibraryImport("libc", EntryPoint = "dup2")]
    private static partial int Duplicate(int from, int to);
}
