using Rumbo.Contracts;
using Rumbo.Formats.Json;

namespace Rumbo.Formats.Covering;

/// <summary>Reads a covering problem from JSON or a team orienteering file, telling which by the text itself.</summary>
internal static class CoveringFiles
{
    /// <param name="utf8">From <see cref="TextBytes.AsUtf8"/>.</param>
    /// <param name="limits">On the counts in the file.</param>
    public static CoveringProblem Read(ReadOnlySpan<byte> utf8, Limits limits)
    {
        if (utf8.TrimStart(" \t\r\n"u8).IsEmpty)
        {
            throw Faults.Of("", "is empty; it should be a problem in JSON or a team orienteering file");
        }
        return TextBytes.LooksLikeJson(utf8)
            ? (CoveringProblem)MessageReader.Read(utf8, CoveringProblem.Descriptor, Envelope.Problem, limits)
            : ChaoFile.Read(TextBytes.Decode(utf8), limits);
    }

    /// <summary>Equal vehicles, named v1, v2 and so on.</summary>
    public static IEnumerable<CoveringVehicle> Fleet(int count, double maxDuration) =>
        Enumerable.Range(1, count).Select(number => new CoveringVehicle { Id = $"v{number}", MaxDuration = maxDuration });
}
