namespace Rumbo.Formats.Output;

/// <summary>Finds the things of a problem that a plan names.</summary>
internal static class Lookup
{
    /// <summary>Of several with one id, the first.</summary>
    public static Dictionary<string, T> ById<T>(this IEnumerable<T> things, Func<T, string> id) => things.DistinctBy(id).ToDictionary(id);

    public static bool IsFlat(this Location? at) => at is { HasX: true, HasY: true } && double.IsFinite(at.X) && double.IsFinite(at.Y);

    public static bool IsOnSphere(this Location? at) =>
        at is { HasLatitude: true, HasLongitude: true, Latitude: >= -90 and <= 90, Longitude: >= -180 and <= 180 };

    public static bool HasCoordinates(this Location? at) => at.IsFlat() || at.IsOnSphere();
}
