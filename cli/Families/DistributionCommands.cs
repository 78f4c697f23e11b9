using System.CommandLine;
using Google.Protobuf;
using Rumbo.Cli.Commands;
using Rumbo.Contracts;
using Rumbo.Formats.Distribution;
using Rumbo.Formats.Json;

namespace Rumbo.Cli.Families;

internal sealed class DistributionCommands()
    : FamilyCommands(new Distribution.DistributionService(), "Which trucks go from which plant to which centre, on which day?")
{
    private readonly Option<int?> periods = Flag.Number<int>("--periods", "N", "How many periods there are. Default: the file's.");
    private readonly Option<double?> periodLength = Flag.Number<double>("--period-length", "T", "How long each is. Default: the file's.");
    private readonly Option<int?> maxTrips =
        Flag.Number<int>("--max-trips", "N", "The most trips of a vehicle in a period. Default: the file's, or no limit.");
    private readonly Option<int?> rounds = Flag.Number<int>("--rounds", "N", "For reactive-grasp: how many rounds. Default: 2000.");
    private readonly Option<int?> plans = Flag.Number<int>("--plans", "N", "For set-covering: how many plans to pool. Default: 100.");

    public override string Formats => "JSON";

    public override IEnumerable<Option> ProblemFlags => [periods, periodLength, maxTrips];

    public override IEnumerable<Option> MethodFlags => [rounds, plans];

    public override IMessage ReadProblem(ReadOnlySpan<byte> utf8, ParseResult flags, Limits limits)
    {
        var problem = (DistributionProblem)MessageReader.Read(utf8, Family.Problem, Envelope.Problem, limits);
        if (flags.GetValue(periods) is int count) problem.Periods = count;
        if (flags.GetValue(periodLength) is double length) problem.PeriodLength = length;
        if (flags.GetValue(maxTrips) is int most) problem.MaxTripsPerPeriod = most;
        return problem;
    }

    public override void SetMethodParameters(IMessage solveRequest, ParseResult flags)
    {
        var request = (DistributionSolveRequest)solveRequest;
        if (flags.GetValue(rounds) is int count) request.ReactiveGrasp = new ReactiveGraspParameters { Rounds = count };
        if (flags.GetValue(plans) is int pooled) request.SetCovering = new SetCoveringParameters { Plans = pooled };
    }

    public override void WritePlan(IMessage problem, IMessage solution, TextWriter text) =>
        DistributionReport.Write((DistributionSolution)solution, text);
}
