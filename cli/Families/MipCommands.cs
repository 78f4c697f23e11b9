using System.CommandLine;
using Google.Protobuf;
using Rumbo.Contracts;
using Rumbo.Exact.Mps;
using Rumbo.Formats;
using Rumbo.Formats.Json;
using Rumbo.Formats.Models;

namespace Rumbo.Cli.Families;

internal sealed class MipCommands() : FamilyCommands(new Exact.ExactService(), "What are the best values for this linear or integer model?")
{
    public override string Formats => "MPS or JSON";

    // Read here and not sent as text, so that a fault names the file and `convert` shows the model.
    public override IMessage ReadProblem(ReadOnlySpan<byte> utf8, ParseResult flags, Limits limits)
    {
        if (TextBytes.LooksLikeJson(utf8)) return MessageReader.Read(utf8, MipProblem.Descriptor, Envelope.Problem, limits);
        var faults = new Faults();
        MipProblem? model = MpsReader.Read(TextBytes.Decode(utf8), "", limits, faults);
        faults.ThrowIfAny();
        return model!;
    }

    public override void WritePlan(IMessage problem, IMessage solution, TextWriter text) => MipReport.Write((MipSolution)solution, text);
}
