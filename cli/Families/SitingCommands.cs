using System.CommandLine;
using Google.Protobuf;
using Rumbo.Cli.Commands;
using Rumbo.Contracts;
using Rumbo.Formats.Json;
using Rumbo.Formats.Siting;

namespace Rumbo.Cli.Families;

internal sealed class SitingCommands() : FamilyCommands(
    new Siting.SitingService(), "Where should facilities open, and how far should each reach?")
{
    private readonly Option<int?> open = Flag.Number<int>("--open", "N", "How many sites open. Default: the file's.");
    private readonly Option<double?> budget =
        Flag.Number<double>("--budget", "B", "The most that all extensions add up to. Default: the file's.");
    private readonly Option<double?> baseRadius = Flag.Number<double>("--base-radius", "R", "Every site's radius. Default: the file's.");
    private readonly Option<double?> maxExtension =
        Flag.Number<double>("--max-extension", "E", "The most that any radius may grow. Default: the file's.");
    private readonly Option<double?> mobility =
        Flag.Number<double>("--mobility", "M", "How far everybody can travel. Default: the file's.");
    private readonly Option<string?> weights = Flag.Text("--weights", "LIST", $"{WeightList.Form}. Default: the file's.");
    private readonly Option<Rounding?> rounding = Flag.Rounding();
    private readonly Option<int?> population =
        Flag.Number<int>("--population", "N", "For brkga: chromosomes in a generation. Default: 500.");

    public override string Formats => "JSON";

    public override IEnumerable<Option> ProblemFlags => [open, budget, baseRadius, maxExtension, mobility, weights, rounding];

    public override IEnumerable<Option> MethodFlags => [population];

    public override IMessage ReadProblem(ReadOnlySpan<byte> utf8, ParseResult flags, Limits limits)
    {
        var problem = (SitingProblem)MessageReader.Read(utf8, Family.Problem, Envelope.Problem, limits);
        if (flags.GetValue(open) is int count) problem.OpenCount = count;
        if (flags.GetValue(budget) is double most) problem.ExtensionBudget = most;
        (double? radius, double? growth, double? reach) =
            (flags.GetValue(baseRadius), flags.GetValue(maxExtension), flags.GetValue(mobility));
        foreach (Site site in problem.Sites)
        {
            (site.BaseRadius, site.MaxExtension) = (radius ?? site.BaseRadius, growth ?? site.MaxExtension);
        }
        foreach (DemandPoint point in problem.Points) point.MobilityRadius = reach ?? point.MobilityRadius;
        if (flags.GetValue(weights) is { } list) problem.Weights = WeightList.Read(list, weights.Name);
        if (flags.GetValue(rounding) is Rounding rule) (problem.Travel ??= new Travel()).Rounding = rule;
        return problem;
    }

    public override void SetMethodParameters(IMessage solveRequest, ParseResult flags)
    {
        if (flags.GetValue(population) is int size) ((SitingSolveRequest)solveRequest).Brkga = new BrkgaParameters { Population = size };
    }

    public override void WritePlan(IMessage problem, IMessage solution, TextWriter text) =>
        SitingReport.Write((SitingSolution)solution, text);
}
