using Google.Protobuf;
using Rumbo.Contracts;

namespace Rumbo.Formats.Json;

/// <summary>Reads a PLAN file: a family's <c>solution</c>, or a whole answer that holds one.</summary>
internal static class PlanReader
{
    public static IMessage Read(ReadOnlySpan<byte> utf8, Family family, Limits limits)
    {
        HashSet<string> fields = LooseJson.TopFields(utf8);
        if (!fields.Overlaps([Envelope.Summary, Envelope.Solution]))
        {
            return MessageReader.Read(utf8, family.Solution, Envelope.Solution, limits);
        }
        bool isVerdict = fields.Overlaps([Envelope.Feasible, Envelope.Violations]);
        IMessage answer = MessageReader.Read(utf8, (isVerdict ? family.Validate : family.Solve).Descriptor.OutputType, "", limits);
        return answer.Get<IMessage>(Envelope.Solution) ?? throw Faults.Of(Envelope.Solution, "is missing: this answer has no plan");
    }
}
