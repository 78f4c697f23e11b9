using System.Text.Json;
using Google.Protobuf.Reflection;
using Rumbo.Common;
using Rumbo.Formats.Json;

namespace Rumbo.Formats.Vroom;

/// <summary>
/// Reads VROOM's JSON input in one pass, and stops at the first error as VROOM does. The matrices go straight into the
/// contract's rows. Only one job, shipment or vehicle at a time is held as a JSON document.
/// </summary>
internal sealed class VroomReader(Limits limits)
{
    private static readonly string[] Keys = ["jobs", "shipments", "vehicles", "matrices", "matrix", "options"];
    private static readonly string[] MatrixKeys = ["durations", "distances", "costs"];

    // A balanced problem in Rumbo's own JSON also has vehicles and shipments, but it always has one of these.
    private static readonly string[] RumboKeys = ["customers", "depot", "depots"];

    // The contract's limits apply to the parts of the input that become these fields.
    private static readonly FieldDescriptor Customers = BalancedProblem.Descriptor.FindFieldByName("customers");
    private static readonly FieldDescriptor Vehicles = BalancedProblem.Descriptor.FindFieldByName("vehicles");
    private static readonly FieldDescriptor Profiles = BalancedProblem.Descriptor.FindFieldByName("profiles");
    private static readonly FieldDescriptor ListEntries = BalancedCustomer.Descriptor.FindFieldByName("skills");
    private static readonly FieldDescriptor Loads = Visit.Descriptor.FindFieldByName("loads");
    private static readonly FieldDescriptor MatrixEntries = MatrixRow.Descriptor.FindFieldByName("values");

    private readonly VroomInput input = new();
    private readonly VroomItemReader items = new();
    private readonly LimitCounter counter = new(limits);

    /// <summary>Whether a JSON text is meant as VROOM's input. It need not be valid.</summary>
    public static bool IsVroomInput(ReadOnlySpan<byte> utf8)
    {
        HashSet<string> names = UntypedJson.ReadTopLevelNames(utf8, name => name == "jobs" || RumboKeys.Contains(name));
        return names.Overlaps(["jobs", "shipments"]) && !names.Overlaps(RumboKeys);
    }

    public static VroomInput Read(ReadOnlySpan<byte> utf8, Limits limits)
    {
        if (!TextEncoding.LooksLikeJson(utf8))
        {
            throw ValidationErrors.CreateException(
                "",
                "the input must be a JSON object with vehicles, and jobs or shipments"
            );
        }

        var json = new Utf8JsonReader(utf8);
        try
        {
            json.Read();
            VroomInput input = new VroomReader(limits).ReadRoot(ref json);

            // This throws if anything follows the object.
            json.Read();
            return input;
        }
        catch (JsonException error)
        {
            string description = MessageReader.DescribeSyntaxError(error, utf8[(int)json.BytesConsumed..]);
            throw ValidationErrors.CreateException("", description);
        }
        catch (InvalidOperationException)
        {
            throw ValidationErrors.CreateException("", "has text that is not valid Unicode; save it as UTF-8");
        }
    }

    private static void Expect(ref Utf8JsonReader json, JsonTokenType type, string path)
    {
        if (json.TokenType != type)
        {
            string expected = type == JsonTokenType.StartObject ? "an object in braces" : "a list in square brackets";
            string found = JsonScalars.DescribeToken(ref json);
            throw ValidationErrors.CreateException(path, $"must be {expected}, not {found}");
        }
    }

    /// <summary>Moves to the value of the object's next key. Returns null at the end of the object.</summary>
    private static string? ReadKey(ref Utf8JsonReader json, string pathPrefix, HashSet<string> seenKeys)
    {
        while (json.Read() && json.TokenType == JsonTokenType.PropertyName)
        {
            string key = json.GetString()!;
            json.Read();
            if (json.TokenType == JsonTokenType.Null)
            {
                continue;
            }

            return seenKeys.Add(key)
                ? key
                : throw ValidationErrors.CreateException(pathPrefix + MessageText.Truncate(key), "is given twice");
        }

        return null;
    }

    private VroomInput ReadRoot(ref Utf8JsonReader json)
    {
        Expect(ref json, JsonTokenType.StartObject, "");
        HashSet<string> seenKeys = [];
        while (ReadKey(ref json, "", seenKeys) is { } key)
        {
            if (seenKeys.IsSupersetOf(["matrix", "matrices"]))
            {
                throw ValidationErrors.CreateException("matrix", "is the old form of matrices; give only one of them");
            }

            ReadTopLevelValue(ref json, key);
        }

        // An answer lists the load at every step, even where the input leaves an amount out.
        input.AmountLength = items.AmountLength;
        long stepCount = input.TaskCount + input.Vehicles.Sum(vehicle => vehicle.Breaks.Length + 2L);
        Count(Loads, stepCount * input.AmountLength, "vehicles[0].capacity");
        return input;
    }

    private void ReadTopLevelValue(ref Utf8JsonReader json, string key)
    {
        switch (key)
        {
            case "jobs":
                ReadList(ref json, key, (job, path) =>
                {
                    Count(Customers, 1, key);
                    input.Jobs.Add(items.ReadJob(job, path));
                });
                break;
            case "shipments":
                ReadList(ref json, key, (shipment, path) =>
                {
                    Count(Customers, 2, key);
                    input.Shipments.Add(items.ReadShipment(shipment, path, input.Shipments.Count));
                });
                break;
            case "vehicles":
                ReadList(ref json, key, (vehicle, path) =>
                {
                    Count(Vehicles, 1, key);
                    input.Vehicles.Add(items.ReadVehicle(vehicle, path));
                });
                break;
            case "options":
                ReadItem(ref json, key, (options, path) => input.Options = VroomItemReader.ReadOptions(options, path));
                break;
            case "matrices":
                ReadProfiles(ref json);
                break;
            case "matrix":
                input.Matrices[VroomInput.DefaultProfile] = new(key) { Durations = ReadMatrix(ref json, key) };
                break;
            default:
                throw VroomObject.CreateUnknownKeyError(MessageText.Truncate(key), Keys);
        }
    }

    private void ReadList(ref Utf8JsonReader json, string path, Action<JsonElement, string> readItem)
    {
        Expect(ref json, JsonTokenType.StartArray, path);
        for (int index = 0; json.Read() && json.TokenType != JsonTokenType.EndArray; index++)
        {
            ReadItem(ref json, $"{path}[{index}]", readItem);
        }
    }

    private void ReadItem(ref Utf8JsonReader json, string path, Action<JsonElement, string> read)
    {
        Expect(ref json, JsonTokenType.StartObject, path);

        // A copy of the reader counts the item's values first, so that no document is built for one that is too large.
        Utf8JsonReader scout = json;
        long valueCount = 0;
        while (scout.Read() && scout.CurrentDepth > json.CurrentDepth)
        {
            bool isValue =
                scout.TokenType
                is not (JsonTokenType.PropertyName or JsonTokenType.EndArray or JsonTokenType.EndObject);
            valueCount += isValue ? 1 : 0;
        }

        Count(ListEntries, valueCount, path);
        using var document = JsonDocument.ParseValue(ref json);
        read(document.RootElement, path);
    }

    private void ReadProfiles(ref Utf8JsonReader json)
    {
        Expect(ref json, JsonTokenType.StartObject, "matrices");
        HashSet<string> seenProfiles = [];
        while (ReadKey(ref json, "matrices.", seenProfiles) is { } profile)
        {
            Count(Profiles, 1, "matrices");
            input.Matrices[profile] = ReadProfile(ref json, $"matrices.{MessageText.Truncate(profile)}");
        }
    }

    private VroomMatrices ReadProfile(ref Utf8JsonReader json, string path)
    {
        Expect(ref json, JsonTokenType.StartObject, path);
        var matrices = new VroomMatrices(path);
        HashSet<string> seenKeys = [];
        while (ReadKey(ref json, $"{path}.", seenKeys) is { } key)
        {
            string matrixPath = $"{path}.{MessageText.Truncate(key)}";
            matrices = key switch
            {
                "durations" => matrices with { Durations = ReadMatrix(ref json, matrixPath) },
                "distances" => matrices with { Distances = ReadMatrix(ref json, matrixPath) },
                "costs" => matrices with { Costs = ReadMatrix(ref json, matrixPath) },
                _ => throw VroomObject.CreateUnknownKeyError(matrixPath, MatrixKeys),
            };
        }

        return matrices;
    }

    private List<MatrixRow> ReadMatrix(ref Utf8JsonReader json, string path)
    {
        Expect(ref json, JsonTokenType.StartArray, path);
        List<MatrixRow> rows = [];
        int size = 0;
        while (json.Read() && json.TokenType != JsonTokenType.EndArray)
        {
            string rowPath = $"{path}[{rows.Count}]";
            rows.Add(ReadRow(ref json, rowPath, size));
            size = rows[0].Values.Count;
            if (rows[^1].Values.Count != size)
            {
                string description = $"has length {rows[^1].Values.Count}, but the first row has length {size}";
                throw ValidationErrors.CreateException(rowPath, description);
            }

            if (rows.Count > size)
            {
                break;
            }
        }

        if (rows.Count != size || size == 0)
        {
            throw ValidationErrors.CreateException(path, "must have as many rows as columns, and at least one");
        }

        return rows;
    }

    private MatrixRow ReadRow(ref Utf8JsonReader json, string path, int expectedLength)
    {
        Expect(ref json, JsonTokenType.StartArray, path);
        long remainingEntries = counter.RemainingEntries(MatrixEntries);
        var row = new MatrixRow();
        row.Values.Capacity = expectedLength;
        while (row.Values.Count <= remainingEntries && json.Read() && json.TokenType != JsonTokenType.EndArray)
        {
            double? value = json.TokenType == JsonTokenType.Number ? JsonScalars.ReadDouble(ref json) : null;
            if (value is null || !VroomObject.IsWholeNumber(value.Value, uint.MaxValue))
            {
                throw ValidationErrors.CreateException(
                    $"{path}[{row.Values.Count}]",
                    $"must be a whole number from 0 to {uint.MaxValue}, not {JsonScalars.DescribeToken(ref json)}"
                );
            }

            row.Values.Add(value.Value);
        }

        Count(MatrixEntries, row.Values.Count, path);
        return row;
    }

    private void Count(FieldDescriptor field, long entries, string path)
    {
        if (counter.AddEntries(field, entries) is { } error)
        {
            throw ValidationErrors.CreateException(path, error);
        }
    }
}
