using CsCheck;
using Google.Protobuf;
using Rumbo.Contracts;

namespace Rumbo.Tests.Fuzzing;

/// <summary>Sound problems to change: a family's example, and awkward ones, which bring matrices and odd scales.</summary>
internal static class Originals
{
    public static IMessage[] Of(Family family) => family.Word switch
    {
        "tours" => With(family, Awkward.Tours(3, 16)),
        "covering" => With(family, Covering.Villages.Awkward(2, 6)),
        "balanced" => With(family, Balanced.Deliveries.Awkward(2, 6)),
        "distribution" => With(family, Distribution.Breweries.Awkward),
        "siting" => With(family, Siting.Towns.Awkward(6, 8)),
        _ => [Models.Workshop, Models.Workshop.Changed(it => it.Variables[0].Integer = true), Ring()],
    };

    private static IMessage[] With<T>(Family family, Gen<T> awkward) where T : IMessage =>
    [
        Examples.Problem(family.Word),
        .. Enumerable.Range(1, 8).Select(seed => (IMessage)awkward.Generate(new PCG(1, (ulong)seed), null, out _)),
    ];

    private static MipProblem Ring() => new()
    {
        Variables = { Enumerable.Range(1, 6).Select(cost => new MipVariable { Integer = true, Upper = 1, Cost = cost }) },
        Rows = { Models.AtMost(0, 0, 1).Changed(row => row.OnlyIf.Add(0)) },
        Circuits = { new MipCircuit { Tails = { 0, 1, 2, 1, 2, 0 }, Heads = { 1, 2, 0, 0, 1, 2 }, Variables = { 0, 1, 2, 3, 4, 5 } } },
    };
}
