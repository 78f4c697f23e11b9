using System.Text.Json;
using Google.Protobuf;
using Rumbo.Contracts;

namespace Rumbo.Formats.Json;

/// <summary>Reads a PLAN file: a family's <c>solution</c>, or a whole answer that holds one.</summary>
internal static class PlanReader
{
    public static IMessage Read(ReadOnlySpan<byte> utf8, Family family, Limits limits)
    {
        HashSet<string> fields = TopFields(utf8);
        if (!fields.Overlaps([Envelope.Summary, Envelope.Solution]))
        {
            return MessageReader.Read(utf8, family.Solution, Envelope.Solution, limits);
        }
        bool isVerdict = fields.Overlaps([Envelope.Feasible, Envelope.Violations]);
        IMessage answer = MessageReader.Read(utf8, (isVerdict ? family.Validate : family.Solve).Descriptor.OutputType, "", limits);
        return answer.Get<IMessage>(Envelope.Solution) ?? throw Faults.Of(Envelope.Solution, "is missing: this answer has no plan");
    }

    private static HashSet<string> TopFields(ReadOnlySpan<byte> utf8)
    {
        HashSet<string> fields = [];
        var json = new Utf8JsonReader(utf8);
        try
        {
            for (json.Read(); json.Read() && json.TokenType == JsonTokenType.PropertyName; json.Skip())
            {
                fields.Add(JsonScalars.Text(ref json) ?? "");
            }
        }
        catch (JsonException)
        {
            // The reader proper meets the same fault, and says where it is.
        }
        return fields;
    }
}
