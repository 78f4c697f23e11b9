using Rumbo.Contracts;
using Rumbo.Formats.Json;
using Rumbo.Formats.Tsplib;

namespace Rumbo.Formats.Balanced;

/// <summary>Reads a balanced problem from JSON, VRPLIB or Solomon's format, telling which by the text itself.</summary>
internal static class BalancedFiles
{
    /// <param name="utf8">From <see cref="TextBytes.AsUtf8"/>.</param>
    /// <param name="rounding">Replaces the file's own rule; null keeps it.</param>
    /// <param name="limits">On the counts in the file.</param>
    public static BalancedProblem Read(ReadOnlySpan<byte> utf8, Rounding? rounding, Limits limits)
    {
        string? text = TextBytes.LooksLikeJson(utf8) ? null : TextBytes.Decode(utf8);
        if (text?.Contains("DIMENSION", StringComparison.OrdinalIgnoreCase) == true)
        {
            return VrplibFile.Read(new TsplibFile(text), rounding, limits);
        }
        BalancedProblem problem = text is null
            ? (BalancedProblem)MessageReader.Read(utf8, BalancedProblem.Descriptor, Envelope.Problem, limits)
            : SolomonFile.Read(text, limits);
        if (rounding is { } rule) (problem.Travel ??= new Travel()).Rounding = rule;
        return problem;
    }
}
