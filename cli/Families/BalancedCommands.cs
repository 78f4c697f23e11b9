using System.CommandLine;
using Google.Protobuf;
using Rumbo.Cli.Commands;
using Rumbo.Contracts;
using Rumbo.Formats;
using Rumbo.Formats.Balanced;

namespace Rumbo.Cli.Families;

internal sealed class BalancedCommands()
    : FamilyCommands(new Balanced.BalancedService(), "Which delivery routes are short, which are fair, and what lies between?")
{
    private readonly Option<int?> customers = Flag.Number<int>("--customers", "N", "Keep only the first so many. Default: all.");
    private readonly Option<double?> capacity =
        Flag.Number<double>("--capacity", "Q", "The most demand on a route. Default: the file's, or no limit.");
    private readonly Option<int?> minVehicles = Flag.Number<int>("--min-vehicles", "N", "The fewest routes. Default: the file's, or 1.");
    private readonly Option<int?> maxVehicles =
        Flag.Number<int>("--max-vehicles", "N", "The most routes. Default: the file's, or no limit.");
    private readonly Option<Balance?> balance = Flag.Choice(
        "--balance",
        "What imbalance means. Default: the file's, or range.",
        ("range", Balance.Range),
        ("longest", Balance.LongestRoute),
        ("none", Balance.None));
    private readonly Option<double?> speed = Flag.Speed();
    private readonly Option<Rounding?> rounding = Flag.Rounding();
    private readonly Option<int?> maxPlans = Flag.Number<int>("--max-plans", "N", "Thin the front to so many plans. Default: 100.");

    public override string Formats => "JSON, VRPLIB or Solomon's format";

    public override IEnumerable<Option> ProblemFlags => [customers, capacity, minVehicles, maxVehicles, balance, speed, rounding];

    public override IEnumerable<Option> MethodFlags => [maxPlans];

    public override IMessage ReadProblem(ReadOnlySpan<byte> utf8, ParseResult flags, Limits limits)
    {
        BalancedProblem problem = BalancedFiles.Read(utf8, flags.GetValue(rounding), limits);
        if (flags.GetValue(customers) is int count)
        {
            if (count < 0 || count > problem.Customers.Count)
            {
                throw Faults.Of(customers.Name, $"must be from 0 to {problem.Customers.Count}, not {count}");
            }
            while (problem.Customers.Count > count) problem.Customers.RemoveAt(problem.Customers.Count - 1);
        }
        if (flags.GetValue(capacity) is double room) problem.Capacity = room;
        if (flags.GetValue(minVehicles) is int fewest) problem.MinVehicles = fewest;
        if (flags.GetValue(maxVehicles) is int most) problem.MaxVehicles = most;
        if (flags.GetValue(balance) is Balance measure) problem.Balance = measure;
        if (flags.GetValue(speed) is double pace) (problem.Travel ??= new Travel()).Speed = pace;
        return problem;
    }

    public override IMessage ReadPlan(ReadOnlySpan<byte> utf8, IMessage problem, Limits limits) =>
        TextBytes.LooksLikeJson(utf8)
            ? base.ReadPlan(utf8, problem, limits)
            : VrplibFile.ReadSolution(TextBytes.Decode(utf8), (BalancedProblem)problem);

    public override void SetMethodParameters(IMessage solveRequest, ParseResult flags)
    {
        if (flags.GetValue(maxPlans) is int most) ((BalancedSolveRequest)solveRequest).MaxPlans = most;
    }

    public override void WritePlan(IMessage problem, IMessage solution, TextWriter text) =>
        BalancedReport.Write((BalancedProblem)problem, (BalancedSolution)solution, text);
}
