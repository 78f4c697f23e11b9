using System.Text.Json;
using Rumbo.Common;
using Rumbo.Formats.Json;

namespace Rumbo.Formats.Vroom;

/// <summary>
/// One small JSON object of a VROOM file, such as a job. Its getters return null for a key that is absent or null, and
/// throw an input error with the key's path for a value of the wrong kind.
/// </summary>
internal sealed class VroomObject
{
    private readonly Dictionary<string, JsonElement> values = [];

    /// <param name="element">The object.</param>
    /// <param name="path">The path of the object in its file.</param>
    /// <param name="keys">The keys that the object may have, or null if it may have any.</param>
    public VroomObject(JsonElement element, string path, string[]? keys)
    {
        Path = path;
        if (element.ValueKind != JsonValueKind.Object)
        {
            throw CreateMismatch(element, path, "an object in braces");
        }

        foreach (JsonProperty property in element.EnumerateObject())
        {
            if (keys is not null && !keys.Contains(property.Name))
            {
                throw CreateUnknownKeyError(PathOf(property.Name), keys);
            }

            if (!values.TryAdd(property.Name, property.Value))
            {
                throw CreateError(property.Name, "is given twice");
            }
        }
    }

    public string Path { get; }

    public IEnumerable<string> Keys => values.Keys.Where(Has);

    public static InvalidInputException CreateUnknownKeyError(string path, string[] keys) =>
        ValidationErrors.CreateException(
            path,
            $"is not a key that Rumbo can honour; the keys here are {string.Join(", ", keys)}"
        );

    /// <summary>Converts a number to VROOM's usual type, which is an unsigned integer of 32 bits.</summary>
    public static long ToWholeNumber(JsonElement value, string path, long max = uint.MaxValue) =>
        value.AsNumber() is double number && IsWholeNumber(number, max)
            ? (long)number
            : throw CreateMismatch(value, path, $"a whole number from 0 to {max}");

    /// <summary>A number such as 10.0 counts as whole, because vroom-express passes it on as 10.</summary>
    public static bool IsWholeNumber(double number, long max) =>
        double.IsInteger(number) && number >= 0 && number <= max;

    public static VroomWindow ToWindow(JsonElement value, string path)
    {
        if (value.CountItems() != 2)
        {
            throw CreateMismatch(value, path, "a pair of times, [start, end]");
        }

        var window = new VroomWindow(ToWholeNumber(value[0], $"{path}[0]"), ToWholeNumber(value[1], $"{path}[1]"));
        return window.Start <= window.End
            ? window
            : throw ValidationErrors.CreateException(path, $"ends at {window.End}, before it starts at {window.Start}");
    }

    public string PathOf(string key) => Path == "" ? MessageText.Truncate(key) : $"{Path}.{MessageText.Truncate(key)}";

    public InvalidInputException CreateError(string key, string description) =>
        ValidationErrors.CreateException(PathOf(key), description);

    public bool Has(string key) => !values.GetValueOrDefault(key).IsAbsent();

    public T? Get<T>(string key, Func<JsonElement, string, T> convert) =>
        Has(key) ? convert(values[key], PathOf(key)) : default;

    public VroomObject? GetObject(string key, string[]? keys) =>
        Get(key, (value, path) => new VroomObject(value, path, keys));

    public T[]? GetList<T>(string key, Func<JsonElement, string, T> convertItem) =>
        Get<T[]>(key, (list, path) =>
            list.ValueKind == JsonValueKind.Array
                ? [.. list.EnumerateArray().Select((item, index) => convertItem(item, $"{path}[{index}]"))]
                : throw CreateMismatch(list, path, "a list in square brackets")
        );

    public long? GetWholeNumber(string key, long max = uint.MaxValue) =>
        Get<long?>(key, (value, path) => ToWholeNumber(value, path, max));

    public long[]? GetWholeNumbers(string key) => GetList(key, (item, path) => ToWholeNumber(item, path));

    public double? GetNumber(string key) =>
        Get<double?>(key, (value, path) => value.AsNumber() ?? throw CreateMismatch(value, path, "a number"));

    /// <summary>Returns the text, which is empty if the key is absent.</summary>
    public string GetText(string key) => Get(key, ToText) ?? "";

    /// <summary>Returns whether a switch is on. Clients of vroom-express write it in any of these ways.</summary>
    public bool GetSwitch(string key) => Get(key, (value, path) => value.GetRawText() switch
            {
                "true" or "\"true\"" or "1" => true,
                "false" or "\"false\"" or "0" => false,
                _ => throw CreateMismatch(value, path, "true or false"),
            });

    public ulong GetId(string key = "id") => Get<ulong?>(key, ToId) ?? throw CreateError(key, "is required");

    /// <summary>Reads the coordinates at a key, and the index at the same key with <c>_index</c>.</summary>
    public VroomPlace? GetPlace(string key)
    {
        int? index = (int?)GetWholeNumber($"{key}_index", int.MaxValue);
        LonLat? coordinates = Get<LonLat?>(key, ToCoordinates);
        return index is null && coordinates is null ? null : new VroomPlace(PathOf(key), index, coordinates);
    }

    private static string ToText(JsonElement value, string path) =>
        value.ValueKind == JsonValueKind.String
            ? value.GetString()!
            : throw CreateMismatch(value, path, "text in quotes");

    private static ulong? ToId(JsonElement value, string path)
    {
        // A decimal holds every id exactly, which a double does not.
        if (value.ValueKind == JsonValueKind.Number && value.TryGetDecimal(out decimal id))
        {
            if (decimal.IsInteger(id) && id >= 0 && id <= ulong.MaxValue)
            {
                return (ulong)id;
            }
        }

        throw CreateMismatch(value, path, $"a whole number from 0 to {ulong.MaxValue}");
    }

    /// <summary>A third number is an altitude, as in GeoJSON, and has no effect on travel.</summary>
    private static LonLat? ToCoordinates(JsonElement value, string path) =>
        value.CountItems() is 2 or 3 && value[0].AsNumber() is double lon && value[1].AsNumber() is double lat
            ? new LonLat(lon, lat)
            : throw CreateMismatch(value, path, "a pair of numbers, [longitude, latitude]");

    private static InvalidInputException CreateMismatch(JsonElement value, string path, string expected) =>
        ValidationErrors.CreateException(path, $"must be {expected}, not {MessageText.Truncate(value.GetRawText())}");
}
