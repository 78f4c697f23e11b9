using System.Text.Json;
using Grpc.Core;
using Rumbo.Common;
using Rumbo.Hosting;

namespace Rumbo.Roads.Engines;

/// <summary>The errors of Valhalla that say something about the request, with Valhalla's numbers.</summary>
internal enum ValhallaError
{
    None = 0,
    TooManyLocations = 150,
    TooFarApart = 154,
    UnconnectedRegions = 170,
    NoPath = 442,
}

/// <summary>Recognises the errors in Valhalla's answers.</summary>
internal static class ValhallaErrors
{
    // Valhalla's own server sends the number of an error, but its Node.js package gives only the text.
    private static readonly Dictionary<ValhallaError, string> Texts = new()
    {
        [ValhallaError.TooManyLocations] = "Exceeded max locations",
        [ValhallaError.TooFarApart] = "Path distance exceeds the max distance limit",
        [ValhallaError.UnconnectedRegions] = "Locations are in unconnected regions",
        [ValhallaError.NoPath] = "No path could be found",
    };

    /// <summary>Returns the error of an answer. Throws if it is one that Rumbo cannot work around.</summary>
    public static ValhallaError Read(JsonElement answer)
    {
        if (answer.ValueKind != JsonValueKind.Object || !answer.TryGetProperty("error", out JsonElement message))
        {
            return ValhallaError.None;
        }

        string text = message.GetString() ?? "";
        ValhallaError error = answer.TryGetProperty("error_code", out JsonElement code)
            ? (ValhallaError)code.GetInt32()
            : Texts.FirstOrDefault(known => text.Contains(known.Value, StringComparison.Ordinal)).Key;
        if (error == ValhallaError.TooFarApart)
        {
            throw ErrorMapper.CreateError(
                StatusCode.FailedPrecondition,
                "Some places are farther apart than the road engine (Valhalla) allows. "
                    + "Raise max_matrix_distance and max_distance in its service_limits."
            );
        }

        return Texts.ContainsKey(error) ? error : throw new FormatException($"The error is {MessageText.Quote(text)}.");
    }
}
